// biome-ignore-all lint/suspicious/noPrototypeBuiltins: V8 folds the ownership test into for-in only when it is spelt out
import { types } from 'node:util';
import { BOXED, type BoxedNumber } from './box.js';
import { type Formattable, StringBuilder } from './builder.js';
import { Limit, Size, Tag, TRUNCATED } from './format.js';
import type { Redaction } from './redaction.js';
import type { RecordWriter } from './writer.js';

type Members = Record<string, unknown>;

/** `writeError` puts these in itself. */
const ERROR_KEYS = new Set(['type', 'message', 'stack', 'cause', 'aggregateErrors']);

/** Also true for errors of other realms. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
}

/** The text that stands for a value whose getter, `toJSON` or `formatTo` threw. */
export function describeThrown(thrown: unknown): string {
  try {
    return `[Thrown: ${isError(thrown) ? thrown.message : String(thrown)}]`;
  } catch {
    return '[Thrown]';
  }
}

/**
 * Copies JavaScript values into a record, as they are now. Follows JSON.stringify, except that Map, Set,
 * Error and BigInt keep their content, and that a cycle or a throw spoils only the value concerned.
 * Plain objects, arrays, dates and primitives other than BigInt and Symbol make no garbage.
 */
export class ValueWriter {
  /** The objects being written, outermost first. */
  private readonly ancestors: (object | null)[] = [];
  private depth = 0;
  private keptError: Error | null = null;
  private builder: StringBuilder | null = null;

  constructor(readonly record: RecordWriter) {}

  /** Writes exactly one value. `key` is what `toJSON` receives. */
  write(value: unknown, redaction: Redaction | null, key: string | number = ''): void {
    const record = this.record;
    if (typeof value === 'string') record.text(Tag.String, value);
    else if (typeof value === 'number') record.number(value);
    else if (typeof value === 'boolean') record.tag(value ? Tag.True : Tag.False);
    else if (typeof value === 'object' && value !== null) this.writeGuarded(value, redaction, key);
    else this.writeRarePrimitive(value);
  }

  /**
   * Writes an object's own enumerable members as one `Tag.Object`, whatever its class. With `keepError`, an Error
   * under `err` is returned instead of written.
   */
  writeFields(fields: object, redaction: Redaction | null, keepError = false): Error | null {
    const record = this.record;
    const start = record.open(Tag.Object);
    const depth = this.depth;
    this.ancestors[this.depth++] = fields;
    try {
      this.writeMembers(fields as Members, redaction, null, keepError);
    } catch (thrown) {
      record.position = start + Size.Prefix;
      this.writeMember('fields', describeThrown(thrown), null);
    }
    this.unwind(depth);
    record.close(start);
    const error = this.keptError;
    this.keptError = null;
    return error;
  }

  /** Writes a key and its value. Returns false, having written a mark instead, when the record is full. */
  writeMember(key: string, value: unknown, redaction: Redaction | null): boolean {
    const record = this.record;
    if (record.full) {
      record.text(Tag.String, TRUNCATED);
      record.tag(Tag.True);
      return false;
    }
    record.name(key);
    this.writeAs(key, value, redaction);
    return true;
  }

  /** Writes only the value, or its censor, of what lies under `key`. */
  writeAs(key: string | number, value: unknown, redaction: Redaction | null): void {
    const below = redaction === null ? null : redaction.step(key);
    if (below === null || below.censor === null || value === undefined) this.write(value, below, key);
    else this.write(below.censor.replacement, null);
  }

  /** Decides how an object is written. May throw. */
  private writeObject(value: object, redaction: Redaction | null, key: string | number): void {
    const { toJSON, formatTo } = value as Members;
    if (typeof formatTo === 'function') this.writeFormattable(value as Formattable);
    else if (typeof toJSON !== 'function' || isError(value)) this.writeStructure(value, redaction);
    else if (toJSON === Date.prototype.toJSON) this.record.double(Tag.Date, (value as Date).getTime());
    else if (toJSON === Buffer.prototype.toJSON) this.writeBuffer(value as Buffer);
    else {
      const json: unknown = toJSON.call(value, String(key));
      if (typeof json !== 'object' || json === null) this.write(json, null);
      else if (json === value || this.enter(json)) this.writeStructure(json, redaction);
    }
  }

  /** Writes an object by its content, without asking it for another form. */
  private writeStructure(value: object, redaction: Redaction | null): void {
    if (Array.isArray(value)) this.writeArray(value, redaction);
    else if (value.constructor === Object) this.writePlain(value, redaction);
    else if (isError(value)) this.writeError(value, redaction);
    else if (types.isMap(value)) this.writeMap(value, redaction);
    else if (types.isSet(value)) this.writeArray(take(value, this.record.room), redaction);
    else if (types.isBoxedPrimitive(value)) this.write(value.valueOf(), null);
    else if (types.isRegExp(value)) this.record.text(Tag.String, String(value));
    else if (types.isTypedArray(value)) this.writeArray(value, redaction);
    else this.writePlain(value, redaction);
  }

  private writePlain(value: object, redaction: Redaction | null): void {
    const start = this.record.open(Tag.Object);
    this.writeMembers(value as Members, redaction, null);
    this.record.close(start);
  }

  private writeArray(items: ArrayLike<unknown>, redaction: Redaction | null): void {
    const record = this.record;
    const start = record.open(Tag.Array);
    for (let i = 0, length = items.length; i < length; i++) {
      if (record.full) {
        record.text(Tag.String, TRUNCATED);
        break;
      }
      let item: unknown;
      try {
        item = items[i];
      } catch (thrown) {
        item = describeThrown(thrown);
      }
      this.writeAs(i, item, redaction);
    }
    record.close(start);
  }

  private writeGuarded(value: object, redaction: Redaction | null, key: string | number): void {
    const start = this.record.position;
    const depth = this.depth;
    try {
      if (this.enter(value)) this.writeObject(value, redaction, key);
    } catch (thrown) {
      this.record.position = start;
      this.record.text(Tag.String, describeThrown(thrown));
    }
    this.unwind(depth);
  }

  /** Notes an object as being written, or writes a mark in its place and returns false. */
  private enter(value: object): boolean {
    let mark = this.depth >= Limit.Depth ? TRUNCATED : null;
    for (let i = 0; i < this.depth; i++) if (this.ancestors[i] === value) mark = '[Circular]';
    if (mark === null) this.ancestors[this.depth++] = value;
    else this.record.text(Tag.String, mark);
    return mark === null;
  }

  private unwind(depth: number): void {
    while (this.depth > depth) this.ancestors[--this.depth] = null;
  }

  /** Returns false if the record filled up. */
  private writeMembers(
    object: Members,
    redaction: Redaction | null,
    skipped: Set<string> | null,
    keepError = false,
  ): boolean {
    const { record } = this;
    // Unlike Object.keys, for-in makes no array, and V8 folds this form of the ownership test away.
    for (const key in object) {
      if (!Object.prototype.hasOwnProperty.call(object, key) || skipped?.has(key)) continue;
      let value: unknown;
      try {
        value = object[key];
      } catch (thrown) {
        value = describeThrown(thrown);
      }
      if (redaction === null && record.simpleMember(key, value)) continue;
      if (keepError && key === 'err' && types.isNativeError(value)) this.keptError = value;
      else if (!this.writeMember(key, value, redaction)) return false;
    }
    return true;
  }

  private writeMap(map: Map<unknown, unknown>, redaction: Redaction | null): void {
    const entries = take(map, this.record.room);
    const members = Object.fromEntries(
      entries.map(([key, value]) => [isPrimitive(key) ? String(key) : '', value]),
    );
    const keysAreTexts =
      Object.keys(members).length === entries.length && entries.every(([key]) => isPrimitive(key));
    if (keysAreTexts) {
      this.writePlain(members, redaction);
      return;
    }
    // An object would lose keys, so write [key, value] pairs, with each value still under its key's paths.
    const start = this.record.open(Tag.Array);
    for (const [key, value] of entries) {
      if (this.record.full) {
        this.record.text(Tag.String, TRUNCATED);
        break;
      }
      const pair = this.record.open(Tag.Array);
      this.write(key, redaction);
      if (this.record.full) this.record.text(Tag.String, TRUNCATED);
      else this.writeAs(isPrimitive(key) ? String(key) : '', value, redaction);
      this.record.close(pair);
    }
    this.record.close(start);
  }

  private writeError(error: Error, redaction: Redaction | null): void {
    const start = this.record.open(Tag.Error);
    const name = read(error, 'name');
    const fits =
      this.writeMember('type', error.constructor?.name || name, redaction) &&
      this.writeMember('message', read(error, 'message'), redaction) &&
      this.writeMember('stack', read(error, 'stack'), redaction) &&
      this.writeMembers(error as unknown as Members, redaction, ERROR_KEYS) &&
      this.writeOwnType(error, redaction);
    if (fits) {
      for (const [key, related] of relatedErrors(error, name))
        if (related !== undefined && !this.writeMember(key, related, redaction)) break;
    }
    this.record.close(start);
  }

  /** A library's own `type`, such as body-parser's, would otherwise be lost. A path may know it by either name. */
  private writeOwnType(error: Error, redaction: Redaction | null): boolean {
    if (!Object.hasOwn(error, 'type') || '_type' in error) return true;
    const censor = redaction?.step('type')?.censor;
    return this.writeMember('_type', censor ? censor.replacement : read(error, 'type'), redaction);
  }

  private writeBuffer(buffer: Buffer): void {
    if (!this.record.binary(buffer)) this.writeArray(buffer, null);
  }

  private writeFormattable(value: Formattable): void {
    const record = this.record;
    const cell = (value as BoxedNumber)[BOXED];
    if (cell !== undefined) {
      record.doubleFrom(cell, 0);
      return;
    }
    this.builder ??= new StringBuilder();
    const builder = this.builder.clear();
    value.formatTo(builder);
    const start = record.open(Tag.Parts);
    for (let i = 0; i < builder.count; i++) {
      const text = record.full ? TRUNCATED : builder.texts[i];
      if (text === null) record.doubleFrom(builder.numbers, i);
      else record.text(Tag.String, text);
      if (text === TRUNCATED && record.full) break;
    }
    record.close(start);
    builder.clear();
  }

  private writeRarePrimitive(value: unknown): void {
    const record = this.record;
    if (value === null) record.tag(Tag.Null);
    else if (typeof value === 'bigint') record.text(Tag.BigInt, String(value));
    else if (typeof value === 'symbol') record.text(Tag.Opaque, String(value));
    else if (typeof value === 'function') record.text(Tag.Opaque, '[Function]');
    else record.tag(Tag.Undefined);
  }
}

/** The errors that an error carries where a walk of its members does not find them, by the key that each gets. */
function relatedErrors(error: Error, name: unknown): [string, unknown][] {
  const hidden = (key: string): unknown =>
    Object.prototype.propertyIsEnumerable.call(error, key) ? undefined : read(error, key);
  const members = name === 'AggregateError' ? read(error, 'errors') : hidden('errors');
  const related: [string, unknown][] = [
    ['cause', read(error, 'cause')],
    ['aggregateErrors', Array.isArray(members) ? members : read(error, 'aggregateErrors')],
  ];
  if (name === 'SuppressedError')
    related.push(['error', hidden('error')], ['suppressed', hidden('suppressed')]);
  return related;
}

function isPrimitive(value: unknown): boolean {
  return Object(value) !== value;
}

function read(object: object, key: string): unknown {
  try {
    return (object as Members)[key];
  } catch (thrown) {
    return describeThrown(thrown);
  }
}

/** One item more than can fit in `bytes`, at most, so that a huge collection is not copied whole. */
function take<T>(items: Iterable<T>, bytes: number): T[] {
  const taken: T[] = [];
  for (const item of items) if (taken.push(item) > bytes) break;
  return taken;
}
