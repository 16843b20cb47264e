import { Control, type SharedMemory, ThreadState } from '../drain/index.js';

/** Longer than any limit, and small enough that V8 never boxes it. */
export const FOREVER = 0x3fffffff;

/** How long a blocked caller sleeps before it checks on the drain thread. */
export const PATIENCE_MS = 20;

/**
 * How long a waiter has seen the drain stand still. It adds up sleeps instead of reading a clock, so a
 * frozen process does not wake up to find its limits passed.
 */
export class Stall {
  milliseconds = 0;
  private released = 0;
  private activity = 0;

  constructor(private readonly memory: SharedMemory) {}

  /** Returns the total, which starts again at 0 with any sign of life. */
  add(milliseconds: number): number {
    const { memory } = this;
    const thread = memory.load(Control.Thread);
    const { released } = memory.ring;
    // A new thread gets the full time. So does a drain that is told to close: only then does it give up on a destination.
    const starts = thread >= ThreadState.FirstTicket ? thread : 0;
    const activity = (memory.load(Control.Progress) + memory.load(Control.Closing) + starts) | 0;
    const still = released === this.released && activity === this.activity;
    this.released = released;
    this.activity = activity;
    this.milliseconds = still ? Math.min(this.milliseconds + milliseconds, FOREVER) : 0;
    return this.milliseconds;
  }

  exceeds(limit: number): boolean {
    return this.milliseconds > limit && this.add(0) > limit;
  }
}
