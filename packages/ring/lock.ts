import { isAlive, threadToken } from './liveness.js';

const PROBE_AFTER_MS = 20;

/** A lock between threads, in one shared word, that is taken from a holder only when that is proven dead. */
export class ThreadLock {
  constructor(
    private readonly words: Int32Array,
    private readonly index: number,
  ) {}

  get holder(): number {
    return Atomics.load(this.words, this.index);
  }

  get heldHere(): boolean {
    return this.holder === threadToken();
  }

  tryAcquire(): boolean {
    return Atomics.compareExchange(this.words, this.index, 0, threadToken()) === 0;
  }

  /** Waits a short while. Returns false if a live thread still holds the lock. */
  acquireSoon(): boolean {
    const holder = Atomics.compareExchange(this.words, this.index, 0, threadToken());
    if (holder === 0) return true;
    if (Atomics.wait(this.words, this.index, holder, PROBE_AFTER_MS) !== 'timed-out')
      return this.tryAcquire();
    return (
      !isAlive(holder) && Atomics.compareExchange(this.words, this.index, holder, threadToken()) === holder
    );
  }

  acquire(): void {
    while (!this.acquireSoon());
  }

  release(): void {
    Atomics.store(this.words, this.index, 0);
    Atomics.notify(this.words, this.index);
  }
}
