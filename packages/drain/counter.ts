/** A 64-bit count in two shared words, because a BigInt64Array allocates on every use. */
export class Counter {
  constructor(
    private readonly words: Int32Array,
    private readonly index: number,
  ) {}

  add(count: number): void {
    const before = Atomics.add(this.words, this.index, count);
    if (before < 0 && before >= -count) Atomics.add(this.words, this.index + 1, 1);
  }

  /** The low word: enough to take differences. */
  get low(): number {
    return Atomics.load(this.words, this.index);
  }

  get value(): number {
    return Atomics.load(this.words, this.index + 1) * 2 ** 32 + (this.low >>> 0);
  }

  set value(count: number) {
    Atomics.store(this.words, this.index, count | 0);
    Atomics.store(this.words, this.index + 1, Math.floor(count / 2 ** 32));
  }
}
