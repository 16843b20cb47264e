import { decodeText, sameBytes } from './utf8.js';

const NOTHING = Buffer.alloc(0);

/** A reusable window on some bytes. `view` and `bytes` cover the same memory. */
export class Span {
  bytes: Buffer = NOTHING;
  view: DataView = new DataView(NOTHING.buffer, 0, 0);
  start = 0;
  end = 0;

  equals(other: Uint8Array): boolean {
    return (
      this.end - this.start === other.length && sameBytes(this.bytes, this.start, other, 0, other.length)
    );
  }

  /** Allocates. */
  toString(): string {
    return decodeText(this.bytes, this.start, this.end);
  }
}
