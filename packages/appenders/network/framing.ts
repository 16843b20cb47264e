import { type ByteSink, digitCount, type Layout, writeDigits } from '../../layouts/index.js';
import type { RecordReader } from '../../record/index.js';
import type { Framing } from './options.js';

enum Byte {
  Null = 0,
  Newline = 0x0a,
  Return = 0x0d,
  Space = 0x20,
}

/** Makes each of a layout's events one frame of a stream, whatever bytes it holds. */
export function framed(layout: Layout, framing: Framing): Layout {
  if (framing === 'none') return layout;
  if (framing === 'octetCounting') return new OctetCounted(layout);
  if (layout.binary) throw new Error(`${framing} framing would corrupt a binary layout's bytes`);
  if (framing === 'null') return new Delimited(layout, Byte.Null, { [Byte.Null]: '\\u0000' });
  return new Delimited(layout, Byte.Newline, { [Byte.Newline]: '\\n', [Byte.Return]: '\\r' });
}

/** RFC 6587 and RFC 5425: the length in decimal digits, a space, the event. */
class OctetCounted implements Layout {
  constructor(private readonly layout: Layout) {}

  encode(event: RecordReader, sink: ByteSink): void {
    const start = sink.position;
    this.layout.encode(event, sink);
    const length = sink.position - start;
    if (length === 0) return;
    const digits = digitCount(length);
    sink.openGap(start, digits + 1);
    sink.position = start;
    writeDigits(length, digits, sink);
    sink.bytes[start + digits] = Byte.Space;
    sink.position = start + digits + 1 + length;
  }
}

/** Ends an event with one delimiter, in place of any ending of the layout's, and escapes those within it. */
class Delimited implements Layout {
  /** By byte, up to `Byte.Return`. */
  private readonly escapes: (Buffer | null)[];

  constructor(
    private readonly layout: Layout,
    private readonly delimiter: Byte,
    escapes: Record<number, string>,
  ) {
    this.escapes = Array.from({ length: Byte.Return + 1 }, (_, byte) =>
      byte in escapes ? Buffer.from(escapes[byte]) : null,
    );
  }

  encode(event: RecordReader, sink: ByteSink): void {
    const start = sink.position;
    this.layout.encode(event, sink);
    const bytes = sink.bytes;
    let end = sink.position;
    if (end > start && bytes[end - 1] === Byte.Newline) end--;
    if (end > start && bytes[end - 1] === Byte.Return) end--;
    if (end > start && bytes[end - 1] === Byte.Null) end--;
    let growth = 0;
    for (let at = start; at < end; at++) {
      if (bytes[at] <= Byte.Return) growth += (this.escapes[bytes[at]]?.length ?? 1) - 1;
    }
    sink.position = end;
    sink.reserve(growth + 1);
    if (growth > 0) this.escape(sink.bytes, end, end + growth);
    sink.position += growth;
    sink.bytes[sink.position++] = this.delimiter;
  }

  /** Works backwards, so that it needs no second buffer. */
  private escape(bytes: Buffer, end: number, newEnd: number): void {
    for (let from = end, to = newEnd; from < to; ) {
      const byte = bytes[--from];
      const escaped = byte <= Byte.Return ? this.escapes[byte] : null;
      if (escaped === null) bytes[--to] = byte;
      else for (let i = escaped.length - 1; i >= 0; i--) bytes[--to] = escaped[i];
    }
  }
}
