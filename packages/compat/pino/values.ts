import { ByteSink, isOmitted, writeJson } from '../../layouts/index.js';
import {
  Interner,
  Kind,
  RecordReader,
  RecordWriter,
  Section,
  Size,
  StringTable,
  Tag,
  type ValueRules,
  ValueWriter,
} from '../../record/index.js';
import { runtime } from '../../runtime/index.js';

/** The size limit of a text that is made before any configuration is read, such as a logger's base. */
const DEFAULT_SIZE = 2 * 2 ** 20;
const FIRST_CAPACITY = 1024;

let interner: Interner | undefined;

/** Writes an object's own members as one section; under `nestedKey` if that is set and there are any. */
export function writeSection(
  values: ValueWriter,
  object: object,
  rules: ValueRules,
  nestedKey: string | null,
): void {
  const { record } = values;
  const before = record.position;
  if (!record.section(Section.Fields)) return;
  const outer = record.position;
  if (nestedKey !== null) {
    record.open(Tag.Object);
    record.name(nestedKey);
  }
  const inner = record.position;
  values.writeFields(trimmed(object, record.room), rules);
  if (record.position === inner + Size.Prefix) record.position = before;
  else if (nestedKey !== null) record.close(outer);
}

/** Walking a list as fields makes a string of every index before the first is written, so a huge one is cut first. */
function trimmed(object: object, room: number): object {
  try {
    if (!Array.isArray(object) && !ArrayBuffer.isView(object)) return object;
    const list = object as unknown[];
    return list.length > room ? list.slice(0, Math.max(room, 1)) : list;
  } catch {
    // Writing its members meets the same fault, and marks it.
    return object;
  }
}

/** The size limit of an event, also before any configuration is read. */
export function maxEventSize(): number {
  return runtime().caller.policy?.settings.ring.maxEventSize ?? DEFAULT_SIZE;
}

/** A value as JSON text, made on the calling thread. Undefined for what JSON leaves out. Never throws. */
export function stringify(value: unknown, rules: ValueRules): string | undefined {
  return jsonOf((values) => values.writeBy(rules, null, value));
}

/** An object's members as they stand in a line, each after a comma. */
export function stringifyFields(object: object, rules: ValueRules): string {
  const members = jsonOf((values) => values.writeFields(object, rules))?.slice(1, -1);
  return members ? `,${members}` : '';
}

/** Uses a record of its own, because a call's may be half written, and a logger's base is made outside any call. */
function jsonOf(write: (values: ValueWriter) => void): string | undefined {
  interner ??= new Interner(new StringTable());
  const record = new RecordWriter(interner, maxEventSize(), FIRST_CAPACITY);
  record.begin(Kind.Event, 0, 0);
  record.section(Section.Message);
  write(new ValueWriter(record));
  record.finish();
  const event = new RecordReader(interner.table, record.bytes).read(0);
  if (isOmitted(event, event.message)) return undefined;
  const sink = new ByteSink(FIRST_CAPACITY);
  writeJson(event, event.message, sink);
  return sink.toString();
}
