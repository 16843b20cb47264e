// biome-ignore-all lint/suspicious/noPrototypeBuiltins: V8 folds the ownership test into for-in only when it is spelt out
import { types } from 'node:util';
import {
  describeThrown,
  Limit,
  type RecordWriter,
  type Redaction,
  Section,
  Size,
  Tag,
  TRUNCATED,
} from '../../record/index.js';
import type { Profile } from './profile.js';
import { censored } from './redact.js';
import type { SerializerFn } from './types.js';

type Members = Record<string, unknown>;

const isRawJson = (JSON as { isRawJSON?(value: unknown): boolean }).isRawJSON;

/** pino leaves these out of bindings. */
export function isReservedBinding(key: string): boolean {
  return key === 'level' || key === 'serializers' || key === 'formatters' || key === 'customLevels';
}

export function serialized(serializer: SerializerFn, value: unknown): unknown {
  try {
    return serializer(value);
  } catch (thrown) {
    return describeThrown(thrown);
  }
}

/**
 * Copies values into a record in pino's dialect, which is that of JSON.stringify: a Map or a nested error is
 * an ordinary object. Plain data makes no garbage. At a cycle, a BigInt, a throw or a censor function the
 * `copy` methods give up, returning false, and the whole value goes through the `Stringifier` instead.
 */
export class Values {
  /** Set before each use. */
  record!: RecordWriter;
  private readonly ancestors: (object | null)[] = [];
  private depth = 0;

  /** Writes an object's own members, through the serializers, as one section; under `nestedKey` if that is set. */
  writeSection(object: object, profile: Profile, areBindings: boolean, nestedKey: string | null): void {
    const { record } = this;
    const before = record.position;
    if (!record.section(Section.Fields)) return;
    const outer = record.open(Tag.Object);
    let inner = outer;
    if (nestedKey !== null) {
      record.name(nestedKey);
      inner = record.open(Tag.Object);
    }
    try {
      this.writeMembers(object as Members, profile, areBindings);
    } catch (thrown) {
      record.position = inner + Size.Prefix;
      this.writeMember('fields', describeThrown(thrown), profile);
    }
    if (record.position === inner + Size.Prefix) record.position = before;
    else {
      if (inner !== outer) record.close(inner);
      record.close(outer);
    }
  }

  /** Writes one value that `redaction` stands at. Returns false, having written nothing, if JSON omits it. */
  write(value: unknown, redaction: Redaction | null, key: string, profile: Profile): boolean {
    const { record } = this;
    if (redaction !== null && redaction.censor !== null)
      return this.writeCensored(value, redaction, key, profile);
    if (typeof value === 'string') record.text(Tag.String, value);
    else if (typeof value === 'number') record.number(value);
    else if (typeof value === 'boolean') record.tag(value ? Tag.True : Tag.False);
    else if (!this.tryCopy(value, redaction)) {
      const json = profile.family.stringifier.stringify(value, redaction, [key]);
      if (json === undefined) return false;
      record.text(Tag.Json, json);
    }
    return true;
  }

  /** Returns false, having written nothing, unless the value is plain data that JSON shows. */
  tryCopy(value: unknown, redaction: Redaction | null): boolean {
    const { record, depth } = this;
    const start = record.position;
    try {
      if (this.copy(value, redaction, '') && record.bytes[start] !== Tag.Undefined) return true;
    } catch {
      // The Stringifier has a mark for it.
    }
    while (this.depth > depth) this.ancestors[--this.depth] = null;
    record.position = start;
    return false;
  }

  private writeMembers(object: Members, profile: Profile, areBindings: boolean): void {
    const { serializers, redaction } = profile;
    const { errorKey } = profile.family;
    for (const key in object) {
      if (!Object.prototype.hasOwnProperty.call(object, key) || (areBindings && isReservedBinding(key)))
        continue;
      if (this.markIfFull()) return;
      let value: unknown;
      try {
        value = object[key];
      } catch (thrown) {
        value = describeThrown(thrown);
      }
      if (value === undefined) continue;
      const serializer =
        serializers.find(key) ?? (key === errorKey && !areBindings ? serializers.find('err') : undefined);
      if (serializer !== undefined) value = serialized(serializer, value);
      else if (redaction === null && this.record.simpleMember(key, value)) continue;
      if (value !== undefined && (areBindings || typeof value !== 'function'))
        this.writeMember(key, value, profile);
    }
  }

  private writeMember(key: string, value: unknown, profile: Profile): void {
    const { record } = this;
    const { redaction } = profile;
    const start = record.position;
    record.name(key);
    if (!this.write(value, redaction === null ? null : redaction.step(key), key, profile))
      record.position = start;
  }

  private writeCensored(value: unknown, { censor }: Redaction, key: string, profile: Profile): boolean {
    let replacement = censor?.replacement;
    try {
      if (censor !== null && typeof replacement === 'function') replacement = censored(censor, value, [key]);
    } catch {
      // What it threw may quote the secret.
      replacement = '[Redacted]';
    }
    return replacement !== undefined && this.write(replacement, null, key, profile);
  }

  private copy(value: unknown, redaction: Redaction | null, key: string | number): boolean {
    const { record } = this;
    if (redaction !== null && redaction.censor !== null) {
      const { replacement } = redaction.censor;
      return typeof replacement !== 'function' && this.copy(replacement, null, key);
    }
    if (typeof value === 'string') record.text(Tag.String, value);
    else if (typeof value === 'number') record.number(value);
    else if (typeof value === 'boolean') record.tag(value ? Tag.True : Tag.False);
    else if (value === null) record.tag(Tag.Null);
    else if (typeof value === 'object') return this.copyObject(value, redaction, key);
    else if (typeof value === 'bigint' || (typeof value === 'function' && 'toJSON' in value)) return false;
    else record.tag(Tag.Undefined);
    return true;
  }

  private copyObject(value: object, redaction: Redaction | null, key: string | number): boolean {
    const { toJSON } = value as Members;
    if (typeof toJSON !== 'function') return this.copyStructure(value, redaction);
    if (toJSON === Date.prototype.toJSON && (value as Date).toISOString === Date.prototype.toISOString) {
      this.record.double(Tag.Date, (value as Date).getTime());
      return true;
    }
    if (redaction !== null) return false;
    if (toJSON === Buffer.prototype.toJSON && this.record.binary(value as Buffer)) return true;
    const form: unknown = toJSON.call(value, String(key));
    return typeof form === 'object' && form !== null
      ? this.copyStructure(form, null)
      : this.copy(form, null, key);
  }

  private copyStructure(value: object, redaction: Redaction | null): boolean {
    const { ancestors, depth } = this;
    if (depth >= Limit.Depth) return false;
    for (let i = 0; i < depth; i++) if (ancestors[i] === value) return false;
    ancestors[depth] = value;
    this.depth = depth + 1;
    const copied = Array.isArray(value)
      ? this.copyItems(value, redaction)
      : (value.constructor === Object || !isExotic(value)) && this.copyMembers(value as Members, redaction);
    ancestors[depth] = null;
    this.depth = depth;
    return copied;
  }

  private copyItems(items: readonly unknown[], redaction: Redaction | null): boolean {
    const { record } = this;
    const start = record.open(Tag.Array);
    for (let i = 0, length = items.length; i < length; i++) {
      if (record.full) {
        record.text(Tag.String, TRUNCATED);
        break;
      }
      if (!this.copy(items[i], redaction === null ? null : redaction.step(i), i)) return false;
    }
    record.close(start);
    return true;
  }

  private copyMembers(object: Members, redaction: Redaction | null): boolean {
    const { record } = this;
    const start = record.open(Tag.Object);
    for (const key in object) {
      if (!Object.prototype.hasOwnProperty.call(object, key)) continue;
      if (this.markIfFull()) break;
      record.name(key);
      if (!this.copy(object[key], redaction === null ? null : redaction.step(key), key)) return false;
    }
    record.close(start);
    return true;
  }

  private markIfFull(): boolean {
    const { record } = this;
    if (!record.full) return false;
    record.text(Tag.String, TRUNCATED);
    record.tag(Tag.True);
    return true;
  }
}

function isExotic(value: object): boolean {
  return ArrayBuffer.isView(value) || types.isBoxedPrimitive(value) || isRawJson?.(value) === true;
}
