import type { RecordReader, Value } from '../../record/index.js';
import type { ByteSink } from '../sink.js';
import { Char } from '../text/char.js';
import { writeInteger } from '../text/integer.js';

/** What GELF allows in a field's name. */
export const NAME: RegExp = /^[\w.-]*$/;

/** GELF forbids `_id`, and the layout writes the other two. */
export const OWN_FIELDS: readonly string[] = ['id', 'thread', 'logger'];

/** Graylog takes the `_` off a name, and then discards or overwrites these. It reads the empty name as `_`. */
const GRAYLOG_FIELDS = [
  ...['', 'full_message', 'host', 'level', 'message', 'short_message', 'source', 'streams', 'timestamp'],
  ...['_all', '_id', '_index', '_score', '_source', '_ttl', '_type'],
];
/** Graylog's internal fields start with this. */
const INTERNAL = Buffer.from('gl2_');

const ALLOWED = Uint8Array.from({ length: 0x80 }, (_, code) =>
  NAME.test(String.fromCharCode(code)) ? 1 : 0,
);
const HEX = '0123456789abcdef';
const KEPT_WORDS = 16 * 1024;

/** Turns the keys of one event into GELF field names, no two alike. Graylog stores a `.` as `_`, so those count as alike. */
export class FieldNames {
  /** An open hash table of the names in the sink: start and end, or 0 for a free bucket. */
  private spans: Int32Array = new Int32Array(0);
  private buckets = 0;
  private clashes = 0;
  private readonly reserved = [...OWN_FIELDS, ...GRAYLOG_FIELDS].map((name) => Buffer.from(name));

  /** Sets a name aside for a field that every event has. Returns it, with a suffix if it was taken. */
  reserve(name: string): string {
    const bytes = Buffer.from(name);
    if (this.isReserved(bytes, 0, bytes.length)) return this.reserve(`${name}_`);
    this.reserved.push(bytes);
    return name;
  }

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
    const internal =
      sink.position - nameStart >= INTERNAL.length &&
      alike(sink.bytes, nameStart, INTERNAL, 0, INTERNAL.length);
    if (!internal && this.take(sink, nameStart)) return;
    sink.byte(Char.Underscore);
    const stem = sink.position;
    while (!this.take(sink, nameStart)) {
      sink.position = stem;
      writeInteger(++this.clashes, sink);
    }
  }

  private take({ bytes, position }: ByteSink, start: number): boolean {
    const { spans } = this;
    const length = position - start;
    if (this.isReserved(bytes, start, length)) return false;
    for (let hash = hashName(bytes, start, position); ; hash++) {
      const at = (hash & (this.buckets - 1)) * 2;
      if (spans[at] === 0) {
        spans[at] = start;
        spans[at + 1] = position;
        return true;
      }
      if (spans[at + 1] - spans[at] === length && alike(bytes, start, bytes, spans[at], length)) return false;
    }
  }

  private isReserved(bytes: Buffer, start: number, length: number): boolean {
    const { reserved } = this;
    for (let i = 0; i < reserved.length; i++) {
      if (reserved[i].length === length && alike(bytes, start, reserved[i], 0, length)) return true;
    }
    return false;
  }
}

function stored(byte: number): number {
  return byte === Char.Dot ? Char.Underscore : byte;
}

function alike(a: Buffer, aStart: number, b: Buffer, bStart: number, length: number): boolean {
  for (let i = 0; i < length; i++) if (stored(a[aStart + i]) !== stored(b[bStart + i])) return false;
  return true;
}

/** FNV-1a, cut to 30 bits so that it is never boxed. */
function hashName(bytes: Buffer, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ stored(bytes[at]), 0x01000193);
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}
