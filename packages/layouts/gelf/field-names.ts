import { hashBytes, type RecordReader, sameBytes, type Value } from '../../record/index.js';
import type { ByteSink } from '../sink.js';
import { Char } from '../text/char.js';
import { writeInteger } from '../text/integer.js';

/** What GELF allows in a field's name. */
export const NAME: RegExp = /^[\w.-]*$/;

const ALLOWED = Uint8Array.from({ length: 0x80 }, (_, code) =>
  NAME.test(String.fromCharCode(code)) ? 1 : 0,
);
const HEX = '0123456789abcdef';
const KEPT_WORDS = 16 * 1024;

/** Turns the keys of one event into GELF field names, no two alike. */
export class FieldNames {
  /** An open hash table of the names in the sink: start and end, or 0 for a free bucket. */
  private spans: Int32Array = new Int32Array(0);
  private buckets = 0;
  private clashes = 0;

  constructor(private readonly reserved: readonly Buffer[]) {}

  /** Starts an event that has at most `count` keys. */
  begin(count: number): void {
    this.buckets = 1 << (33 - Math.clz32(count));
    const words = this.buckets * 2;
    if (this.spans.length < words || this.spans.length > Math.max(KEPT_WORDS, words * 8))
      this.spans = new Int32Array(words);
    for (let i = 0; i < words; i++) this.spans[i] = 0;
    this.clashes = 0;
  }

  /** A character that GELF forbids becomes `_`, or beyond ASCII its bytes in hex. A taken name gets a suffix. */
  write(event: RecordReader, prefix: string, key: Value, sink: ByteSink): void {
    const nameStart = sink.position;
    sink.ascii(prefix);
    const { bytes, start, end } = event.text(key);
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte < 0x80) sink.byte(ALLOWED[byte] === 1 ? byte : Char.Underscore);
      else {
        sink.byte(HEX.charCodeAt(byte >> 4));
        sink.byte(HEX.charCodeAt(byte & 0xf));
      }
    }
    if (this.take(sink, nameStart)) return;
    sink.byte(Char.Underscore);
    const stem = sink.position;
    while (!this.take(sink, nameStart)) {
      sink.position = stem;
      writeInteger(++this.clashes, sink);
    }
  }

  private take({ bytes, position }: ByteSink, start: number): boolean {
    const { spans, reserved } = this;
    const length = position - start;
    for (let i = 0; i < reserved.length; i++) {
      if (reserved[i].length === length && sameBytes(bytes, start, reserved[i], 0, length)) return false;
    }
    for (let hash = hashBytes(bytes, start, position); ; hash++) {
      const at = (hash & (this.buckets - 1)) * 2;
      if (spans[at] === 0) {
        spans[at] = start;
        spans[at + 1] = position;
        return true;
      }
      if (spans[at + 1] - spans[at] === length && sameBytes(bytes, start, bytes, spans[at], length))
        return false;
    }
  }
}
