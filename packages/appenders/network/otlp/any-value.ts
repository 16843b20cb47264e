import { type ByteSink, Char, isOmitted, writeJson, writeText } from '../../../layouts/index.js';
import { type RecordReader, type Span, Tag, type Value } from '../../../record/index.js';
import { AnyValue, KeyValue, List } from './schema.js';
import type { Field, Wire } from './wire.js';

/** Protobuf parsers commonly refuse more than 100 nested messages, and an object takes three. */
const DEEPEST = 24;
const INT64_MAX = '9223372036854775807';
const INT64_MIN = '-9223372036854775808';

/** Writes a record's values as OTLP's KeyValue and AnyValue. */
export class AnyValueWriter {
  constructor(private readonly wire: Wire) {}

  /** One item of a list of KeyValue; nothing for a value that JSON would leave out. */
  writeMember(list: Field, event: RecordReader, key: Value, value: Value, sink: ByteSink, depth = 0): void {
    if (isOmitted(event, value)) return;
    const wire = this.wire;
    const item = wire.openItem(list, sink);
    this.writeString(KeyValue.key, event, key, sink);
    const holder = wire.open(KeyValue.value, sink);
    this.writeValue(event, value, sink, depth);
    wire.close(holder, sink);
    wire.close(item, sink);
  }

  /** Any value's text. */
  writeString(field: Field, event: RecordReader, value: Value, sink: ByteSink): void {
    const text = this.wire.openText(field, sink);
    if (value !== 0) writeText(event, value, sink, this.wire.escaper);
    this.wire.closeText(text, sink);
  }

  /** The inside of an AnyValue, which for null is empty. */
  private writeValue(event: RecordReader, value: Value, sink: ByteSink, depth: number): void {
    const wire = this.wire;
    const tag = event.tag(value);
    if (tag === Tag.Null || isOmitted(event, value)) return;
    if (tag === Tag.True || tag === Tag.False) wire.boolean(AnyValue.boolValue, tag === Tag.True, sink);
    else if (isInt64(event, value)) wire.int64(AnyValue.intValue, event, value, sink);
    else if (tag === Tag.Double) wire.double(AnyValue.doubleValue, event, value, sink);
    else if (tag === Tag.Bytes) wire.bytes(AnyValue.bytesValue, event.text(value), sink);
    else if (tag !== Tag.Array && tag < Tag.Object)
      this.writeString(AnyValue.stringValue, event, value, sink);
    else if (depth >= DEEPEST) this.writeAsJson(event, value, sink);
    else if (tag === Tag.Array) this.writeArray(event, value, sink, depth + 1);
    else this.writeObject(event, value, sink, depth + 1);
  }

  private writeArray(event: RecordReader, array: Value, sink: ByteSink, depth: number): void {
    const wire = this.wire;
    const holder = wire.open(AnyValue.arrayValue, sink);
    wire.openList(List.values, sink);
    for (let at = event.first(array), end = event.end(array); at < end; at = event.next(at)) {
      const item = wire.openItem(List.values, sink);
      this.writeValue(event, at, sink, depth);
      wire.close(item, sink);
    }
    wire.closeList(sink);
    wire.close(holder, sink);
  }

  private writeObject(event: RecordReader, object: Value, sink: ByteSink, depth: number): void {
    const wire = this.wire;
    const holder = wire.open(AnyValue.kvlistValue, sink);
    wire.openList(List.values, sink);
    for (let key = event.first(object), end = event.end(object); key < end; ) {
      const value = event.next(key);
      this.writeMember(List.values, event, key, value, sink, depth);
      key = event.next(value);
    }
    wire.closeList(sink);
    wire.close(holder, sink);
  }

  private writeAsJson(event: RecordReader, value: Value, sink: ByteSink): void {
    const text = this.wire.openText(AnyValue.stringValue, sink);
    const start = sink.position;
    writeJson(event, value, sink);
    this.wire.escaper.rewrite(sink, start);
    this.wire.closeText(text, sink);
  }
}

function isInt64(event: RecordReader, value: Value): boolean {
  const tag = event.tag(value);
  if (tag === Tag.BigInt) return digitsFit(event.text(value));
  if (tag !== Tag.Double) return tag === Tag.Integer;
  const number = event.view.getFloat64(value + 1, true);
  return Math.floor(number) === number && Math.abs(number) < 2 ** 63;
}

function digitsFit({ bytes, start, end }: Span): boolean {
  const bound = bytes[start] === Char.Minus ? INT64_MIN : INT64_MAX;
  if (end - start !== bound.length) return end - start < bound.length;
  for (let i = 0; i < bound.length; i++) {
    if (bytes[start + i] !== bound.charCodeAt(i)) return bytes[start + i] < bound.charCodeAt(i);
  }
  return true;
}
