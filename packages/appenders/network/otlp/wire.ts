import type { ByteSink, Escaper } from '../../../layouts/index.js';
import type { RecordReader, Span, Value } from '../../../record/index.js';

/** A field of an OTLP message, as protobuf and JSON know it. */
export interface Field {
  readonly number: number;
  readonly name: string;
}

/**
 * One encoding of OTLP's messages; it allocates nothing. Each `open` returns a mark for its `close`.
 * Numbers that are not small integers are passed by their place in memory, so that none is boxed.
 */
export interface Wire {
  /** For the text between `openText` and `closeText`. */
  readonly escaper: Escaper;
  /** Starts or ends the outermost message. */
  begin(sink: ByteSink): void;
  end(sink: ByteSink): void;
  open(field: Field, sink: ByteSink): number;
  close(mark: number, sink: ByteSink): void;
  /** A repeated message: `openItem` and `close` for each one, between `openList` and `closeList`. */
  openList(field: Field, sink: ByteSink): void;
  openItem(field: Field, sink: ByteSink): number;
  /** Goes before an item that was encoded elsewhere. */
  separate(sink: ByteSink): void;
  closeList(sink: ByteSink): void;
  openText(field: Field, sink: ByteSink): number;
  closeText(mark: number, sink: ByteSink): void;
  boolean(field: Field, value: boolean, sink: ByteSink): void;
  /** A small number that is not negative. */
  count(field: Field, value: number, sink: ByteSink): void;
  flags(field: Field, value: number, sink: ByteSink): void;
  /** An integer, a whole double or a BigInt, which must fit 64 bits. */
  int64(field: Field, event: RecordReader, value: Value, sink: ByteSink): void;
  double(field: Field, event: RecordReader, value: Value, sink: ByteSink): void;
  bytes(field: Field, bytes: Span, sink: ByteSink): void;
  /** A trace's or a span's id, given in hexadecimal digits. */
  id(field: Field, digits: Span, sink: ByteSink): void;
  /** Epoch nanoseconds, given as whole microseconds in `micros[0]`. */
  time(field: Field, micros: Float64Array, sink: ByteSink): void;
}

/** -1 for a byte that is no hexadecimal digit. */
export function hexValue(byte: number): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const lower = byte | 0x20;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x61 + 10 : -1;
}
