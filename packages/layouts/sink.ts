import { Size } from '../record/index.js';

/**
 * The bytes that layouts write into: Log4j's ByteBufferDestination. It never writes anything out by
 * itself, so a record stays whole and a converter may rework what it has just written.
 * `bytes` and `view` may be replaced by `reserve`; offsets stay valid.
 */
export class ByteSink {
  bytes!: Buffer;
  view!: DataView;
  position = 0;
  /** The length of `bytes`, less the spare room that word-wise copies may scribble on. */
  protected limit = 0;

  constructor(private readonly capacity: number) {
    this.adopt(Buffer.allocUnsafeSlow(capacity + Size.Overrun));
  }

  /** Makes room for `length` more bytes. */
  reserve(length: number): void {
    if (this.position + length > this.limit) this.grow(this.position + length);
  }

  /** Empties the sink, and gives back the memory that a huge record took. */
  clear(): void {
    const oversized = this.limit > this.capacity * 4 && this.position <= this.capacity;
    if (oversized) this.adopt(Buffer.allocUnsafeSlow(this.capacity + Size.Overrun));
    this.position = 0;
  }

  /** Must leave `needed` bytes below `limit`, with the content at the same offsets. */
  protected grow(needed: number): void {
    const old = this.bytes;
    this.adopt(Buffer.allocUnsafeSlow(Math.max(needed, this.limit * 2) + Size.Overrun));
    old.copy(this.bytes, 0, 0, this.position);
  }

  protected adopt(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.limit = bytes.length - Size.Overrun;
  }
}
