import { type ByteSink, Char, PLAIN } from '../../../layouts/index.js';
import { type RecordReader, type Span, Tag, type Value } from '../../../record/index.js';
import { type Field, hexValue, type Wire } from './wire.js';

enum WireType {
  Varint = 0,
  Fixed64 = 1,
  Delimited = 2,
  Fixed32 = 5,
}

enum Word {
  Low = 0,
  High = 1,
  Range = 0x1_0000_0000,
}

/** OTLP's binary encoding. Every field number here is below 16, so a tag is one byte. */
export class ProtobufWire implements Wire {
  readonly escaper = PLAIN;
  /** The integer being written; a store keeps the low 32 bits of any whole number. */
  private readonly words = new Uint32Array(2);

  begin(): void {}
  end(): void {}
  openList(): void {}
  separate(): void {}
  closeList(): void {}

  /** Leaves one byte for the length, which is enough for most values. */
  open(field: Field, sink: ByteSink): number {
    writeTag(field, WireType.Delimited, sink);
    sink.byte(0);
    return sink.position;
  }

  close(mark: number, sink: ByteSink): void {
    let length = sink.position - mark;
    if (length >= 0x80) sink.openGap(mark, ((31 - Math.clz32(length)) / 7) | 0);
    let at = mark - 1;
    for (; length >= 0x80; length >>= 7) sink.bytes[at++] = length | 0x80;
    sink.bytes[at] = length;
  }

  openItem(field: Field, sink: ByteSink): number {
    return this.open(field, sink);
  }

  openText(field: Field, sink: ByteSink): number {
    return this.open(field, sink);
  }

  closeText(mark: number, sink: ByteSink): void {
    this.close(mark, sink);
  }

  boolean(field: Field, value: boolean, sink: ByteSink): void {
    this.count(field, value ? 1 : 0, sink);
  }

  count(field: Field, value: number, sink: ByteSink): void {
    this.words[Word.Low] = value;
    this.words[Word.High] = 0;
    this.writeVarint(field, sink);
  }

  flags(field: Field, value: number, sink: ByteSink): void {
    if (value === 0) return;
    writeTag(field, WireType.Fixed32, sink);
    sink.reserve(4);
    sink.view.setInt32(sink.position, value, true);
    sink.position += 4;
  }

  int64(field: Field, event: RecordReader, value: Value, sink: ByteSink): void {
    const tag = event.tag(value);
    if (tag === Tag.Integer) {
      this.words[Word.Low] = event.integer(value);
      this.words[Word.High] = event.integer(value) >> 31;
    } else if (tag === Tag.Double) {
      const whole = event.view.getFloat64(value + 1, true);
      this.words[Word.Low] = whole;
      this.words[Word.High] = Math.floor(whole / Word.Range);
    } else this.parseDecimal(event.text(value));
    this.writeVarint(field, sink);
  }

  double(field: Field, event: RecordReader, value: Value, sink: ByteSink): void {
    writeTag(field, WireType.Fixed64, sink);
    sink.copy(event.view, value + 1, value + 9);
  }

  bytes(field: Field, { view, start, end }: Span, sink: ByteSink): void {
    const mark = this.open(field, sink);
    sink.copy(view, start, end);
    this.close(mark, sink);
  }

  id(field: Field, { bytes, start, end }: Span, sink: ByteSink): void {
    const mark = this.open(field, sink);
    for (let at = start; at < end; at += 2) sink.byte((hexValue(bytes[at]) << 4) | hexValue(bytes[at + 1]));
    this.close(mark, sink);
  }

  time(field: Field, micros: Float64Array, sink: ByteSink): void {
    // Nanoseconds outgrow a double's 53 bits, so each half is multiplied by itself.
    const high = Math.floor(micros[0] / Word.Range);
    const low = (micros[0] - high * Word.Range) * 1000;
    writeTag(field, WireType.Fixed64, sink);
    sink.reserve(8);
    sink.view.setUint32(sink.position, low, true);
    sink.view.setUint32(sink.position + 4, high * 1000 + Math.floor(low / Word.Range), true);
    sink.position += 8;
  }

  private parseDecimal({ bytes, start, end }: Span): void {
    const words = this.words;
    const sign = bytes[start] === Char.Minus ? -1 : 1;
    words[Word.Low] = words[Word.High] = 0;
    for (let at = sign < 0 ? start + 1 : start; at < end; at++) {
      const low = words[Word.Low] * 10 + sign * (bytes[at] - Char.Zero);
      words[Word.Low] = low;
      words[Word.High] = words[Word.High] * 10 + Math.floor(low / Word.Range);
    }
  }

  private writeVarint(field: Field, sink: ByteSink): void {
    let low = this.words[Word.Low] | 0;
    let high = this.words[Word.High] | 0;
    writeTag(field, WireType.Varint, sink);
    while (high !== 0 || (low & ~0x7f) !== 0) {
      sink.byte((low & 0x7f) | 0x80);
      low = (low >>> 7) | (high << 25);
      high >>>= 7;
    }
    sink.byte(low);
  }
}

function writeTag(field: Field, type: WireType, sink: ByteSink): void {
  sink.byte((field.number << 3) | type);
}
