import {
  type ByteSink,
  Char,
  errorMessage,
  errorStack,
  errorType,
  FieldList,
  FieldSource,
  hasMembers,
  hasMessage,
  isOmitted,
  type Layout,
  writeErrorText,
  writeMessageBody,
  writeText,
} from '../../../layouts/index.js';
import { Level, type Levels, type RecordReader, Tag, type Value } from '../../../record/index.js';
import { AnyValueWriter } from './any-value.js';
import { AnyValue, KeyValue, LogRecord, ScopeLogs } from './schema.js';
import { type Field, hexValue, type Wire } from './wire.js';

/** An encoded event: a u32 length, the logger's name as the wire has it, a byte, and an item of `logRecords`. */
export enum Entry {
  NameLength = 0,
  Name = 4,
  /** The byte, which makes the wire take the item for the first of its list and write no separator. */
  ListStart = 0x5b,
}

/** Keys that mean something here, by their index in `KEYS`. */
enum Key {
  TraceId,
  SpanId,
  TraceFlags,
  ExceptionType,
  ExceptionMessage,
  ExceptionStack,
  Marker,
  StructuredId,
  StructuredType,
}

const KEYS = [
  'trace_id',
  'span_id',
  'trace_flags',
  'exception.type',
  'exception.message',
  'exception.stacktrace',
  'ringlog.marker',
  'ringlog.structured_data.id',
  'ringlog.structured_data.type',
];

enum Micros {
  /** What OTLP takes for no time at all. */
  Unknown = 0,
  /** The last that a double holds exactly, in the year 2255. */
  Latest = 2 ** 53 - 1,
}

/** Encodes an event as a LogRecord. `RequestEncoder` puts the results together. */
export class RecordEncoder implements Layout {
  readonly binary = true;
  private readonly values: AnyValueWriter;
  private readonly fields = new FieldList();
  private readonly keyBytes = KEYS.map((key) => Buffer.from(key));
  private readonly codeKey = Buffer.from('code');
  /** The event's own value for each `Key`, or 0. */
  private readonly found = new Int32Array(KEYS.length);
  private readonly micros = new Float64Array(1);

  constructor(
    private readonly wire: Wire,
    private readonly levels: Levels,
  ) {
    this.values = new AnyValueWriter(wire);
  }

  encode(event: RecordReader, sink: ByteSink): void {
    const wire = this.wire;
    this.writeScopeName(event, sink);
    this.noteTime(event);
    this.collectFields(event);

    const record = wire.openItem(ScopeLogs.logRecords, sink);
    wire.time(LogRecord.timeUnixNano, this.micros, sink);
    wire.count(LogRecord.severityNumber, severityOf(event.level), sink);
    writeOwnText(wire, LogRecord.severityText, this.levels.nameOf(event.level), sink);
    if (hasMessage(event)) this.writeBody(event, sink);
    this.writeAttributes(event, sink);
    wire.count(LogRecord.droppedAttributesCount, 0, sink);
    this.writeTrace(event, sink);
    wire.time(LogRecord.observedTimeUnixNano, this.micros, sink);
    wire.close(record, sink);
  }

  private noteTime(event: RecordReader): void {
    const millis = Math.floor(event.time);
    const micros = millis * 1000 + Math.min(999, Math.round((event.time - millis) * 1000));
    if (micros >= 0 && micros <= Micros.Latest) this.micros[0] = micros;
    else this.micros[0] = Micros.Unknown;
  }

  private writeScopeName(event: RecordReader, sink: ByteSink): void {
    const start = sink.position;
    sink.reserve(Entry.Name);
    sink.position += Entry.Name;
    this.wire.escaper.writeString(event, event.logger, sink);
    sink.view.setInt32(start + Entry.NameLength, sink.position - start - Entry.Name, true);
    sink.byte(Entry.ListStart);
  }

  /** Ids that are not well formed stay ordinary attributes. */
  private collectFields(event: RecordReader): void {
    const { found, keyBytes } = this;
    const sources = FieldSource.Context | FieldSource.Fields | FieldSource.Structured;
    const { keys, values, count } = this.fields.collect(event, sources);
    for (let key = 0; key < found.length; key++) found[key] = 0;
    for (let i = 0; i < count; i++) {
      const text = event.text(keys[i]);
      for (let key = 0; key < keyBytes.length; key++) {
        if (text.equals(keyBytes[key]) && !isOmitted(event, values[i])) found[key] = values[i];
      }
    }
    if (hexBits(event, found[Key.TraceId], 32) <= 0) {
      found[Key.TraceId] = found[Key.SpanId] = found[Key.TraceFlags] = 0;
    }
    if (hexBits(event, found[Key.SpanId], 16) <= 0) found[Key.SpanId] = 0;
    if (hexBits(event, found[Key.TraceFlags], 2) < 0) found[Key.TraceFlags] = 0;
  }

  private writeBody(event: RecordReader, sink: ByteSink): void {
    const wire = this.wire;
    const body = wire.open(LogRecord.body, sink);
    const text = wire.openText(AnyValue.stringValue, sink);
    writeMessageBody(event, sink, wire.escaper);
    wire.closeText(text, sink);
    wire.close(body, sink);
  }

  private writeAttributes(event: RecordReader, sink: ByteSink): void {
    const { found } = this;
    const { keys, values, count } = this.fields;
    this.wire.openList(LogRecord.attributes, sink);
    for (let i = 0; i < count; i++) {
      const value = values[i];
      if (value === found[Key.TraceId] || value === found[Key.SpanId] || value === found[Key.TraceFlags])
        continue;
      this.values.writeMember(LogRecord.attributes, event, keys[i], value, sink);
    }
    if (event.error !== 0) this.writeException(event, sink);
    this.writeOwnAttribute(Key.Marker, event, event.item(event.marker, 0), sink);
    this.writeOwnAttribute(Key.StructuredId, event, event.item(event.structured, 0), sink);
    this.writeOwnAttribute(Key.StructuredType, event, event.item(event.structured, 1), sink);
    this.wire.closeList(sink);
  }

  /** As OpenTelemetry's own SDK does, this prefers an error's code to its class. */
  private writeException(event: RecordReader, sink: ByteSink): void {
    const { error } = event;
    const code = hasMembers(event, error) ? event.member(error, this.codeKey) : 0;
    const type = namesType(event, code) ? code : errorType(event, error);
    const hasStack = event.tag(error) === Tag.Error || errorStack(event, error) !== 0;
    if (namesType(event, type)) this.writeOwnAttribute(Key.ExceptionType, event, type, sink);
    this.writeOwnAttribute(Key.ExceptionMessage, event, errorMessage(event, error) || error, sink);
    if (hasStack) this.writeOwnAttribute(Key.ExceptionStack, event, error, sink);
  }

  /** A field of the same name wins, because keys must be unique. */
  private writeOwnAttribute(key: Key, event: RecordReader, value: Value, sink: ByteSink): void {
    if (this.found[key] !== 0 || isOmitted(event, value)) return;
    const wire = this.wire;
    const item = wire.openItem(LogRecord.attributes, sink);
    writeOwnText(wire, KeyValue.key, KEYS[key], sink);
    const holder = wire.open(KeyValue.value, sink);
    const text = wire.openText(AnyValue.stringValue, sink);
    if (key !== Key.ExceptionStack) writeText(event, value, sink, wire.escaper);
    else if (event.tag(value) === Tag.Error) writeErrorText(event, value, sink, wire.escaper);
    else writeText(event, errorStack(event, value), sink, wire.escaper);
    wire.closeText(text, sink);
    wire.close(holder, sink);
    wire.close(item, sink);
  }

  private writeTrace(event: RecordReader, sink: ByteSink): void {
    const { wire, found } = this;
    if (found[Key.TraceFlags] !== 0)
      wire.flags(LogRecord.flags, hexBits(event, found[Key.TraceFlags], 2), sink);
    if (found[Key.TraceId] !== 0) wire.id(LogRecord.traceId, event.text(found[Key.TraceId]), sink);
    if (found[Key.SpanId] !== 0) wire.id(LogRecord.spanId, event.text(found[Key.SpanId]), sink);
  }
}

/** A code of 0 or '' says nothing about the kind of error. */
function namesType(event: RecordReader, value: Value): boolean {
  const tag = event.tag(value);
  if (tag === Tag.Integer) return event.integer(value) !== 0;
  if (tag === Tag.Double) return !Number.isNaN(event.view.getFloat64(value + 1, true));
  if (tag !== Tag.String && tag !== Tag.BigInt) return tag > Tag.True && !isOmitted(event, value);
  const { bytes, start, end } = event.text(value);
  return tag === Tag.String ? end > start : bytes[start] !== Char.Zero;
}

/** Writes a string that does not come from a record. */
function writeOwnText(wire: Wire, field: Field, text: string, sink: ByteSink): void {
  const mark = wire.openText(field, sink);
  const start = sink.position;
  sink.text(text);
  wire.escaper.rewrite(sink, start);
  wire.closeText(mark, sink);
}

/** OpenTelemetry has four numbers for each of the six levels, from 1; custom levels fall on those between. */
function severityOf(level: number): number {
  return 1 + ((((Math.min(Math.max(level, Level.Trace), Level.Fatal + 9) - Level.Trace) * 4) / 10) | 0);
}

/** The bytes that a string of `digits` hexadecimal digits stands for, or-ed together; -1 for any other value. */
function hexBits(event: RecordReader, value: Value, digits: number): number {
  if (event.tag(value) !== Tag.String) return -1;
  const { bytes, start, end } = event.text(value);
  if (end - start !== digits) return -1;
  let bits = 0;
  for (let at = start; at < end; at += 2) bits |= (hexValue(bytes[at]) << 4) | hexValue(bytes[at + 1]);
  return bits < 0 ? -1 : bits;
}
