import { types } from 'node:util';
import {
  describeThrown,
  Header,
  isError,
  type RecordWriter,
  type Redaction,
  Section,
  Tag,
  type ValueWriter,
} from '../record/index.js';
import { BRAND, Brand, type Branded } from './brand.js';
import type { StructuredDataMessage } from './structured.js';

type Members = Record<string, unknown>;

enum Char {
  Backslash = 0x5c,
  Open = 0x7b,
  Close = 0x7d,
}

/**
 * Sorts a call's arguments, one at a time, into the record's sections:
 * `[fields | error]... [message] [parameter]... [fields | error | anything else]...`. None is dropped.
 */
export class Arguments {
  private redaction: Redaction | null = null;
  private hasMessage = false;
  private hasError = false;
  private template = '';
  private parameters = 0;

  constructor(
    private readonly record: RecordWriter,
    private readonly values: ValueWriter,
  ) {}

  begin(redaction: Redaction | null): void {
    this.redaction = redaction;
    this.hasMessage = this.hasError = false;
    this.parameters = 0;
  }

  add(value: unknown, last: boolean): void {
    if (typeof value === 'object' ? value !== null : typeof value === 'function')
      this.addGuarded(value as object, last);
    else this.addValue(value);
  }

  /** Adds the last `count` arguments: up to ten by name, and then `rest`. */
  // biome-ignore format: a list of like things
  addMore(count: number, rest: readonly unknown[] | null, a: unknown, b: unknown, c: unknown, d: unknown, e: unknown, f: unknown, g: unknown, h: unknown, i: unknown, j: unknown): void {
    this.add(a, count === 1);
    if (count > 1) this.add(b, count === 2);
    if (count > 2) this.add(c, count === 3);
    if (count > 3) this.add(d, count === 4);
    if (count > 4) this.add(e, count === 5);
    if (count > 5) this.add(f, count === 6);
    if (count > 6) this.add(g, count === 7);
    if (count > 7) this.add(h, count === 8);
    if (count > 8) this.add(i, count === 9);
    if (count > 9) this.add(j, count === 10);
    for (let n = 0; rest !== null && n < rest.length; n++) this.add(rest[n], n === rest.length - 1);
  }

  end(): void {
    this.template = '';
  }

  /** As the message if there is none yet, or else as the next parameter. */
  private addValue(value: unknown): void {
    const { record } = this;
    if (this.hasMessage) {
      this.parameters++;
      if (record.section(Section.Parameter)) this.values.write(value, this.redaction);
      return;
    }
    this.hasMessage = true;
    if (typeof value === 'string') {
      this.template = value;
      record.headerText(Header.Message, Section.Message, record.interner.message(value), value);
    } else if (record.section(Section.Message)) this.values.write(value, this.redaction);
  }

  /** Even looking at an object can throw: it may be a revoked proxy. */
  private addGuarded(value: object, last: boolean): void {
    const start = this.record.position;
    try {
      const actual: unknown = typeof value === 'function' ? value() : value;
      if (typeof actual !== 'object' || actual === null) this.addValue(actual);
      else if (this.hasMessage) this.addAfterMessage(actual, last);
      else this.addBeforeMessage(actual);
    } catch (thrown) {
      this.record.position = start;
      this.addValue(describeThrown(thrown));
    }
  }

  private addBeforeMessage(value: object): void {
    if (isPlain(value)) this.addFields(value);
    else if ((value as Branded)[BRAND] === Brand.Structured)
      this.addStructured(value as StructuredDataMessage);
    else if (isError(value) && !this.hasError) this.addError(value);
    else if (isValue(value)) this.addValue(value);
    else if (typeof (value as Members).toJSON !== 'function') this.addFields(value);
    else {
      // A class that chooses its JSON form may be hiding something, so only that form is used.
      const json: unknown = (value as { toJSON(key: string): unknown }).toJSON('');
      if (typeof json === 'object' && json !== null && !isValue(json)) this.addFields(json);
      else this.addValue(json);
    }
  }

  private addAfterMessage(value: object, last: boolean): void {
    if (typeof (value as Members).formatTo === 'function') this.addValue(value);
    else if (isError(value)) {
      const surplus = this.isSurplus();
      const attached = !this.hasError && (last || surplus);
      if (attached) this.addError(value);
      if (!attached || !surplus) this.addValue(value);
    } else if (isPlain(value) && this.isSurplus()) this.addFields(value);
    else this.addValue(hasOwnText(value) ? String(value) : value);
  }

  private addFields(fields: object): void {
    if (this.record.section(Section.Fields)) this.values.writeFields(fields, this.redaction);
  }

  /** Paths such as `err.config.headers` reach into it, as they do into the line. */
  private addError(error: Error): void {
    this.hasError = true;
    if (this.record.section(Section.Error)) this.values.writeAs('err', error, this.redaction);
  }

  private addStructured({ id, type, data, message }: StructuredDataMessage): void {
    const { record } = this;
    if (record.section(Section.Structured)) {
      const start = record.open(Tag.Array);
      record.name(String(id));
      record.name(String(type));
      this.values.writeFields(data, this.redaction);
      record.close(start);
    }
    this.addValue(message ?? '');
  }

  /** Whether every `{}` of the template already has its parameter. */
  private isSurplus(): boolean {
    const { template } = this;
    let placeholders = 0;
    let escaped = false;
    for (let i = 0; i < template.length - 1; i++) {
      const code = template.charCodeAt(i);
      if (code === Char.Open && !escaped && template.charCodeAt(i + 1) === Char.Close) placeholders++;
      escaped = code === Char.Backslash && !escaped;
    }
    return this.parameters >= placeholders;
  }
}

/** An object literal of any realm, or an object without a prototype; and no form of its own. */
function isPlain(value: object): boolean {
  const { toJSON, formatTo } = value as Members;
  if (typeof toJSON === 'function' || typeof formatTo === 'function') return false;
  if (value.constructor === Object) return true;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Whether the content is something other than its own properties, so that it cannot be fields. */
function isValue(value: object): boolean {
  return (
    typeof (value as Members).formatTo === 'function' ||
    Array.isArray(value) ||
    ArrayBuffer.isView(value) ||
    isError(value) ||
    types.isDate(value) ||
    types.isMap(value) ||
    types.isSet(value) ||
    types.isRegExp(value) ||
    types.isBoxedPrimitive(value)
  );
}

/** Whether its author wrote a `toString`, which is then how it shows as a parameter. */
function hasOwnText(value: object): boolean {
  const { toString: text } = value;
  if (
    text === Object.prototype.toString ||
    text === Array.prototype.toString ||
    text === Date.prototype.toString
  ) {
    return false;
  }
  // Another realm's Object.prototype.toString is a different function.
  return (
    typeof text === 'function' && !isValue(value) && (Object.hasOwn(value, 'toString') || !isPlain(value))
  );
}
