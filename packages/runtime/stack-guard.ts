import { Clock } from '../record/index.js';

/** 64 KB as arguments. V8 wants 40 KB to compile a function at its first call, and the drain a few more. */
const PROBE_WORDS = 8192;
/** A check takes microseconds, so in a burst one serves several calls: the stack seldom grows much between them. */
const CALLS_PER_LOOK = 32;
const BURST_MS = 1;

/** Tells whether the stack has room to drain. An overflow inside an appender would count as its failure. */
export class StackGuard {
  private readonly clock = new Clock();
  private readonly lookedAt = new Float64Array(1);
  private probe: number[] | null = null;
  private untilLook = 0;

  hasRoom(): boolean {
    const { clock, lookedAt } = this;
    try {
      clock.read();
      if (this.untilLook-- > 0 && Math.abs(clock.cells[0] - lookedAt[0]) < BURST_MS) return true;
      this.probe ??= new Array<number>(PROBE_WORDS).fill(0);
      Reflect.apply(Function.prototype, undefined, this.probe);
    } catch {
      this.untilLook = 0;
      return false;
    }
    this.untilLook = CALLS_PER_LOOK;
    lookedAt[0] = clock.cells[0];
    return true;
  }
}
