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

/** What `percentFull` calls 100. The rest keeps probes short, and leaves room for texts that are not rationed. */
enum Budget {
  Entries = 10_240,
  Bytes = 720 * 1024,
  /** The entries are counted in this many buckets, and again after each `RecountBytes` of new ones. */
  SampledBuckets = 1024,
  RecountBytes = 512,
}

/**
 * Strings that all threads share and that records name by a negative number, minus the entry's offset.
 * An entry never changes or leaves, and one text has one entry. `Admission` keeps the table from filling.
 * A text that has no entry travels inside its records instead.
 */
export class StringTable {
  readonly bytes: Buffer;
  readonly view: DataView;
  private readonly words: Int32Array;
  private scratch: Buffer | undefined;
  private countedBytes = 0;
  private percent = 0;

  constructor(buffer: ArrayBufferLike = new ArrayBuffer(StringLayout.Bytes), offset = 0) {
    this.bytes = Buffer.from(buffer, offset, StringLayout.Bytes);
    this.view = new DataView(buffer, offset, StringLayout.Bytes);
    this.words = new Int32Array(buffer, offset, StringLayout.EntriesAt / 4);
  }

  /** Returns 0 when the text is too long or the table is full. */
  intern(text: string): number {
    return this.search(text, true);
  }

  /** Returns 0 when the text has no entry. */
  find(text: string): number {
    return this.search(text, false);
  }

  /** An estimate, by entries or by bytes, whichever are scarcer. It can pass 100. */
  percentFull(): number {
    const bytes = this.words[0];
    if (bytes - this.countedBytes < Budget.RecountBytes) return this.percent;
    let entries = 0;
    for (let bucket = 0; bucket < Budget.SampledBuckets; bucket++) {
      if (this.words[StringLayout.IndexAt / 4 + bucket] !== 0)
        entries += StringLayout.Buckets / Budget.SampledBuckets;
    }
    this.countedBytes = bytes;
    this.percent = (100 * Math.max(entries / Budget.Entries, bytes / Budget.Bytes)) | 0;
    return this.percent;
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

  private search(text: string, add: boolean): number {
    if (text.length > StringLayout.LongestText) return 0;
    this.scratch ??= Buffer.allocUnsafeSlow(StringLayout.LongestText * 3);
    const length = encodeText(text, this.scratch, 0);
    const hash = hashBytes(this.scratch, 0, length);
    for (let probe = 0; probe < MAX_PROBES; probe++) {
      const bucket = (hash + probe) & (StringLayout.Buckets - 1);
      const word = StringLayout.IndexAt / 4 + bucket;
      let entry = Atomics.load(this.words, word);
      if (entry === 0) {
        if (!add) return 0;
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
