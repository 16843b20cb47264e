import type { Field } from './wire.js';

function message<Name extends string>(numbers: Record<Name, number>): Readonly<Record<Name, Field>> {
  const fields = Object.entries<number>(numbers).map(([name, number]) => [name, { number, name }]);
  return Object.fromEntries(fields);
}

// The fields of opentelemetry-proto that are written here.
export const ExportLogsServiceRequest = message({ resourceLogs: 1 });
export const ResourceLogs = message({ resource: 1, scopeLogs: 2 });
export const Resource = message({ attributes: 1, droppedAttributesCount: 2 });
export const ScopeLogs = message({ scope: 1, logRecords: 2 });
export const InstrumentationScope = message({ name: 1 });
export const LogRecord = message({
  timeUnixNano: 1,
  severityNumber: 2,
  severityText: 3,
  body: 5,
  attributes: 6,
  droppedAttributesCount: 7,
  flags: 8,
  traceId: 9,
  spanId: 10,
  observedTimeUnixNano: 11,
});
export const KeyValue = message({ key: 1, value: 2 });
export const AnyValue = message({
  stringValue: 1,
  boolValue: 2,
  intValue: 3,
  doubleValue: 4,
  arrayValue: 5,
  kvlistValue: 6,
  bytesValue: 7,
});
/** Both ArrayValue and KeyValueList. */
export const List = message({ values: 1 });
