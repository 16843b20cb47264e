import { hashBytes } from '../record/index.js';

/** i32 version, and for each of the two copies its length and hash. The copies follow, at 64. */
enum Word {
  Version = 0,
  Length = 1,
  Hash = 3,
  Count = 16,
}

/**
 * A text that one thread at a time replaces and any thread reads. The new text goes into the copy not in
 * use, so a writer that dies halfway leaves the old one.
 */
export class SharedText {
  private readonly words: Int32Array;
  private readonly copies: Buffer[];

  constructor(buffer: SharedArrayBuffer, offset: number, length: number) {
    const start = offset + Word.Count * 4;
    const each = (length - Word.Count * 4) / 2;
    this.words = new Int32Array(buffer, offset, Word.Count);
    this.copies = [Buffer.from(buffer, start, each), Buffer.from(buffer, start + each, each)];
  }

  /** 0 until the first write. */
  get version(): number {
    return Atomics.load(this.words, Word.Version);
  }

  write(text: string): void {
    const version = this.version + 1;
    const side = version & 1;
    const copy = this.copies[side];
    if (Buffer.byteLength(text) > copy.length)
      throw new RangeError(`settings are limited to ${copy.length} bytes`);
    const length = copy.write(text);
    this.words[Word.Length + side] = length;
    this.words[Word.Hash + side] = hashBytes(copy, 0, length);
    Atomics.store(this.words, Word.Version, version);
  }

  /** Null before the first write, and for a damaged text. */
  read(): string | null {
    for (;;) {
      const version = this.version;
      const side = version & 1;
      const bytes = Buffer.from(this.copies[side].subarray(0, this.words[Word.Length + side]));
      const intact = hashBytes(bytes, 0, bytes.length) === this.words[Word.Hash + side];
      if (this.version === version) return intact ? bytes.toString() : null;
    }
  }
}
