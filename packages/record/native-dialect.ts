import { types } from 'node:util';
import type { Formattable } from './builder.js';
import type { Dialect } from './dialect.js';
import { Tag, TRUNCATED } from './format.js';
import { firstItems, isError, isPrimitive, type Members, readProperty } from './objects.js';
import type { Redaction } from './redaction.js';
import type { ValueWriter } from './value-writer.js';

/** `writeError` puts these in itself. */
const ERROR_KEYS = new Set(['type', 'message', 'stack', 'cause', 'aggregateErrors']);

/**
 * Follows JSON.stringify, except that Map, Set, Error and BigInt keep their content, and that a cycle or a
 * throw spoils only the value concerned.
 */
export const NATIVE_DIALECT: Dialect = {
  fallback: null,
  strict: false,

  usesToJson(value: object): boolean {
    return typeof (value as Members).formatTo !== 'function' && !isError(value);
  },

  writeContent(values: ValueWriter, value: object, redaction: Redaction | null): void {
    if (typeof (value as Members).formatTo === 'function') values.writeFormattable(value as Formattable);
    else if (Array.isArray(value)) values.writeArray(value, redaction);
    else if (value.constructor === Object) values.writeObject(value, redaction);
    else writeInstance(values, value, redaction);
  },
};

function writeInstance(values: ValueWriter, value: object, redaction: Redaction | null): void {
  if (Buffer.isBuffer(value) && values.record.binary(value)) return;
  if (isError(value)) writeError(values, value, redaction);
  else if (types.isMap(value)) writeMap(values, value, redaction);
  else if (types.isSet(value)) values.writeArray(firstItems(value, values.record.room), redaction);
  else if (types.isBoxedPrimitive(value)) values.write(value.valueOf(), null);
  else if (types.isRegExp(value)) values.write(String(value), null);
  else if (types.isTypedArray(value)) values.writeArray(value, redaction);
  else values.writeObject(value, redaction);
}

function writeMap(values: ValueWriter, map: Map<unknown, unknown>, redaction: Redaction | null): void {
  const { record } = values;
  const entries = firstItems(map, record.room);
  const members = Object.fromEntries(
    entries.map(([key, value]) => [isPrimitive(key) ? String(key) : '', value]),
  );
  if (Object.keys(members).length === entries.length && entries.every(([key]) => isPrimitive(key))) {
    values.writeObject(members, redaction);
    return;
  }
  // An object would lose keys, so write [key, value] pairs, with each value still under its key's paths.
  const start = record.open(Tag.Array);
  for (const [key, value] of entries) {
    if (record.full) {
      record.text(Tag.String, TRUNCATED);
      break;
    }
    const pair = record.open(Tag.Array);
    values.write(key, redaction);
    if (record.full) record.text(Tag.String, TRUNCATED);
    else values.writeAs(isPrimitive(key) ? String(key) : '', value, redaction);
    record.close(pair);
  }
  record.close(start);
}

function writeError(values: ValueWriter, error: Error, redaction: Redaction | null): void {
  const start = values.record.open(Tag.Error);
  const name = readProperty(error, 'name');
  const fits =
    values.writeMember('type', error.constructor?.name || name, redaction) &&
    values.writeMember('message', readProperty(error, 'message'), redaction) &&
    values.writeMember('stack', readProperty(error, 'stack'), redaction) &&
    values.writeMembers(error, redaction, ERROR_KEYS) &&
    writeOwnType(values, error, redaction);
  if (fits) {
    for (const [key, related] of relatedErrors(error, name))
      if (related !== undefined && !values.writeMember(key, related, redaction)) break;
  }
  values.record.close(start);
}

/** A library's own `type`, such as body-parser's, would otherwise be lost. A path may know it by either name. */
function writeOwnType(values: ValueWriter, error: Error, redaction: Redaction | null): boolean {
  if (!Object.hasOwn(error, 'type') || '_type' in error) return true;
  const type = readProperty(error, 'type');
  const below = redaction?.step('type');
  return values.writeMember('_type', below?.hides ? below.censor(type, ['type']) : type, redaction);
}

/** The errors that an error carries where a walk of its members does not find them, by the key that each gets. */
function relatedErrors(error: Error, name: unknown): [string, unknown][] {
  const hidden = (key: string): unknown =>
    Object.prototype.propertyIsEnumerable.call(error, key) ? undefined : readProperty(error, key);
  const members = name === 'AggregateError' ? readProperty(error, 'errors') : hidden('errors');
  const related: [string, unknown][] = [
    ['cause', readProperty(error, 'cause')],
    ['aggregateErrors', Array.isArray(members) ? members : readProperty(error, 'aggregateErrors')],
  ];
  if (name === 'SuppressedError')
    related.push(['error', hidden('error')], ['suppressed', hidden('suppressed')]);
  return related;
}
