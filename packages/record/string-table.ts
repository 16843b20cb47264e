import { Size } from './format.js';
import { encodeText, hashBytes, sameBytes } from './utf8.js';

/**
 *   0  i32 bytes used by entries      64  index: `Buckets` offsets of entries, 0 where free
 *   then the entries, each 4-aligned: u16 length, u16 bucket, text
 */
export enum StringLayout {
  Buckets = 16384,
  IndexAt = 64,
  EntriesAt = IndexAt + Buckets * 4,
  EntryHeader = 4,
  Bytes = 1024 * 1024,
  LongestText = 8192,
}

const MAX_PROBES = 32;

/**
 * Strings that all threads share and that records name by a negative number, minus the entry's offset.
 * An entry never changes or leaves, and one text has one entry. When the table is full, texts travel
 * inside their records instead.
 */
export class StringTable {
  readonly bytes: Buffer;
  readonly view: DataView;
  private readonly words: Int32Array;
  private scratch: Buffer | undefined;

  constructor(buffer: ArrayBufferLike = new ArrayBuffer(StringLayout.Bytes), offset = 0) {
    this.bytes = Buffer.from(buffer, offset, StringLayout.Bytes);
    this.view = new DataView(buffer, offset, StringLayout.Bytes);
    this.words = new Int32Array(buffer, offset, StringLayout.EntriesAt / 4);
  }

  /** Returns 0 when the text is too long or the table is full. */
  intern(text: string): number {
    if (text.length > StringLayout.LongestText) return 0;
    this.scratch ??= Buffer.allocUnsafeSlow(StringLayout.LongestText * 3);
    const length = encodeText(text, this.scratch, 0);
    const hash = hashBytes(this.scratch, 0, length);
    for (let probe = 0; probe < MAX_PROBES; probe++) {
      const bucket = (hash + probe) & (StringLayout.Buckets - 1);
      const word = StringLayout.IndexAt / 4 + bucket;
      let entry = Atomics.load(this.words, word);
      if (entry === 0) {
        // The entry is complete before the index names it, so a thread may die anywhere here.
        const fresh = this.append(this.scratch, length, bucket);
        if (fresh === 0) return 0;
        entry = Atomics.compareExchange(this.words, word, 0, fresh) || fresh;
      }
      const start = entry + StringLayout.EntryHeader;
      if (this.lengthOf(-entry) === length && sameBytes(this.bytes, start, this.scratch, 0, length))
        return -entry;
    }
    return 0;
  }

  /** For a table that nobody uses yet. Touches no more pages than the other has. */
  copyFrom(other: StringTable): void {
    other.bytes.copy(this.bytes, 0, 0, Math.min(StringLayout.EntriesAt + other.words[0], StringLayout.Bytes));
  }

  lengthOf(interned: number): number {
    return this.view.getUint16(-interned, true);
  }

  /** A number below `StringLayout.Buckets` that no other text has: an index for caches. */
  indexOf(interned: number): number {
    return this.view.getUint16(2 - interned, true);
  }

  /** For a table read from a file: whether this is an entry, and its text still hashes to its bucket. */
  isIntact(interned: number): boolean {
    const start = StringLayout.EntryHeader - interned;
    const limit = StringLayout.Bytes - Size.Overrun;
    if (-interned < StringLayout.EntriesAt || start > limit || start + this.lengthOf(interned) > limit)
      return false;
    const bucket = this.indexOf(interned);
    const probes =
      (bucket - hashBytes(this.bytes, start, start + this.lengthOf(interned))) & (StringLayout.Buckets - 1);
    return probes < MAX_PROBES && this.words[StringLayout.IndexAt / 4 + bucket] === -interned;
  }

  private append(text: Buffer, length: number, bucket: number): number {
    const size = (StringLayout.EntryHeader + length + 3) & ~3;
    const room = StringLayout.Bytes - StringLayout.EntriesAt - Size.Overrun;
    if (Atomics.load(this.words, 0) + size > room) return 0;
    const used = Atomics.add(this.words, 0, size);
    if (used + size > room) return 0;
    const entry = StringLayout.EntriesAt + used;
    this.view.setUint16(entry, length, true);
    this.view.setUint16(entry + 2, bucket, true);
    for (let i = 0; i < length; i++) this.bytes[entry + StringLayout.EntryHeader + i] = text[i];
    return entry;
  }
}
