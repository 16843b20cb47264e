import { characterStart, type RecordReader, sameBytes, type Value } from '../../record/index.js';
import { ByteSink } from '../sink.js';
import { Char } from '../text/char.js';
import type { Escaper } from '../text/escaper.js';
import { FieldList, FieldSource } from '../text/field-list.js';
import { isOmitted } from '../text/json.js';
import { writeText } from '../text/value.js';
import { writeName } from './names.js';
import { enterpriseSuffix, Longest, type Rfc5424Options } from './options.js';

const CUT_MARK = '[truncated\\]';
const AT_SIGN = 0x40;

enum Room {
  /** What may still be written past the limit: two ids, a name, the mark, and their punctuation. */
  Overshoot = 120,
}

/**
 * Writes STRUCTURED-DATA: `event` (logger, thread, marker), a StructuredDataMessage's own element, the
 * context, and `fields`. An id may not repeat, so a message that has one of the others' ids joins that element.
 */
export class StructuredDataWriter {
  private readonly fields = new FieldList();
  private readonly suffix: string;
  private readonly eventId: Buffer;
  private readonly contextId: Buffer;
  private readonly fieldsId: Buffer;
  /** The ids that IANA has registered, which take no enterprise number. */
  private readonly registered = ['timeQuality', 'origin', 'meta'].map((id) => Buffer.from(id));
  private readonly includeContext: boolean;
  /** The id of the current StructuredDataMessage; empty for other events. */
  private readonly messageId = new ByteSink(2 * Longest.Name);
  private limit = 0;
  private full = false;

  constructor(
    options: Rfc5424Options,
    private readonly escaper: Escaper,
  ) {
    this.suffix = enterpriseSuffix(options);
    this.eventId = Buffer.from(`event${this.suffix}`);
    this.contextId = Buffer.from(`${options.mdcId ?? 'mdc'}${this.suffix}`);
    this.fieldsId = Buffer.from(`fields${this.suffix}`);
    this.includeContext = options.includeMDC ?? true;
  }

  /** Stays below the position `limit`: the value that would cross it is cut, and those after it are left out. */
  write(event: RecordReader, limit: number, sink: ByteSink): void {
    this.limit = limit - Room.Overshoot;
    this.full = false;
    this.messageId.clear();
    if (event.structured !== 0) this.findMessageId(event);

    openElement(this.eventId, this.eventId.length, sink);
    this.writeOwn(' logger', event, event.logger, sink);
    this.writeOwn(' thread', event, event.threadName, sink);
    this.writeOwn(' marker', event, event.item(event.marker, 0), sink);
    const inEvent = this.messageHas(this.eventId);
    if (inEvent) this.writeParameters(event, FieldSource.Structured, sink);
    sink.byte(Char.CloseBracket);

    const inContext = this.messageHas(this.contextId) ? FieldSource.Structured : 0;
    const inFields = this.messageHas(this.fieldsId) ? FieldSource.Structured : 0;
    if (event.structured !== 0 && !inEvent && (inContext | inFields) === 0 && !this.full) {
      openElement(this.messageId.bytes, this.messageId.position, sink);
      this.writeParameters(event, FieldSource.Structured, sink);
      sink.byte(Char.CloseBracket);
    }
    const context = this.includeContext && event.context !== 0 ? FieldSource.Context : 0;
    const fields = event.fieldGroupCount > 0 ? FieldSource.Fields : 0;
    this.writeUnlessEmpty(this.contextId, event, context | inContext, sink);
    this.writeUnlessEmpty(this.fieldsId, event, fields | inFields, sink);
  }

  private findMessageId(event: RecordReader): void {
    const id = this.messageId;
    writeName(event, event.item(event.structured, 0), Longest.Name, id);
    if (hasEnterpriseNumber(id)) return;
    for (let i = 0; i < this.registered.length; i++) if (this.messageHas(this.registered[i])) return;
    id.position = Math.min(id.position, Longest.Name - this.suffix.length);
    for (let at = 0; at < id.position; at++) if (id.bytes[at] === AT_SIGN) id.bytes[at] = Char.Underscore;
    id.ascii(this.suffix);
  }

  private messageHas(id: Buffer): boolean {
    return this.messageId.position === id.length && sameBytes(this.messageId.bytes, 0, id, 0, id.length);
  }

  private writeUnlessEmpty(id: Buffer, event: RecordReader, sources: FieldSource, sink: ByteSink): void {
    if ((sources as number) === 0) return;
    const start = sink.position;
    openElement(id, id.length, sink);
    const opened = sink.position;
    this.writeParameters(event, sources, sink);
    if (sink.position === opened) sink.position = start;
    else sink.byte(Char.CloseBracket);
  }

  private writeParameters(event: RecordReader, sources: FieldSource, sink: ByteSink): void {
    const { keys, values, count } = this.fields.collect(event, sources);
    for (let i = 0; i < count && !this.full; i++) {
      if (isOmitted(event, values[i])) continue;
      sink.byte(Char.Space);
      writeName(event, keys[i], Longest.Name, sink);
      this.writeValue(event, values[i], sink);
    }
  }

  private writeOwn(name: string, event: RecordReader, value: Value, sink: ByteSink): void {
    if (value === 0 || this.full) return;
    sink.ascii(name);
    this.writeValue(event, value, sink);
  }

  private writeValue(event: RecordReader, value: Value, sink: ByteSink): void {
    sink.ascii('="');
    const start = sink.position;
    writeText(event, value, sink, this.escaper);
    escapeValue(start, sink);
    if (sink.position > this.limit) {
      this.full = true;
      if (sink.position > start) sink.position = cutAt(sink.bytes, start, Math.max(start, this.limit));
      sink.ascii(CUT_MARK);
    }
    sink.byte(Char.Quote);
  }
}

function openElement(id: Buffer, length: number, sink: ByteSink): void {
  sink.byte(Char.OpenBracket);
  for (let at = 0; at < length; at++) sink.byte(id[at]);
}

/** Whether the id is a name, one @, and a number, perhaps with dots. */
function hasEnterpriseNumber({ bytes, position: end }: ByteSink): boolean {
  let sign = 0;
  while (sign < end && bytes[sign] !== AT_SIGN) sign++;
  for (let at = sign + 1; at < end; at++) {
    const isDigit = bytes[at] >= Char.Zero && bytes[at] <= Char.Zero + 9;
    if (!isDigit && bytes[at] !== Char.Dot) return false;
  }
  return sign > 0 && sign < end - 1;
}

function needsBackslash(byte: number): boolean {
  return byte === Char.Quote || byte === Char.Backslash || byte === Char.CloseBracket;
}

/** Escapes what the sink holds from `start` on; backwards, so that it needs no second buffer. */
function escapeValue(start: number, sink: ByteSink): void {
  const end = sink.position;
  let count = 0;
  for (let at = start, bytes = sink.bytes; at < end; at++) if (needsBackslash(bytes[at])) count++;
  sink.reserve(count);
  sink.position += count;
  for (let from = end, to = end + count, bytes = sink.bytes; from < to; ) {
    const byte = bytes[--from];
    bytes[--to] = byte;
    if (needsBackslash(byte)) bytes[--to] = Char.Backslash;
  }
}

/** The last place up to `limit` that is within neither a character nor an escape. */
function cutAt(bytes: Buffer, start: number, limit: number): number {
  const end = characterStart(bytes, limit);
  let backslashes = 0;
  while (end - backslashes > start && bytes[end - backslashes - 1] === Char.Backslash) backslashes++;
  return end - (backslashes & 1);
}
