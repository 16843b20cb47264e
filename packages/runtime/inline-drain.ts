import { Drain, type Report, type SharedMemory } from '../drain/index.js';
import { Clock } from '../record/index.js';

const TICK_MS = 1000;

/** Drains on the calling thread: in sync mode, after shutdown, and when there is no drain thread to be had. */
export class InlineDrain {
  private readonly drain: Drain;
  private readonly clock = new Clock();
  private readonly lastTick = new Float64Array(1);
  /** Held back until the lock is free, because `onError` may log. */
  private reports: Report[] = [];
  private open = false;

  constructor(
    private readonly memory: SharedMemory,
    private readonly report: (report: Report) => void,
  ) {
    this.drain = new Drain(memory, {
      ownThread: false,
      recovering: false,
      report: (fault) => this.reports.push(fault),
    });
  }

  /**
   * Writes what is published, up to `position` at least. `probe` also looks for claims of dead threads.
   * Returns false if another thread kept the lock.
   */
  drainTo(position: number, probe: boolean): boolean {
    const { drain, memory } = this;
    if (!memory.drainLock.acquireSoon()) return false;
    try {
      drain.begin();
      this.open = true;
      this.tickIfDue();
      if (probe) drain.consumer.skipAbandoned();
      while (drain.drainBatch() && !memory.ring.hasReleased(position));
      drain.end();
      return true;
    } finally {
      this.letGo();
    }
  }

  /** Closes this thread's appenders, unless another thread is draining; they open again with the next event. */
  close(): void {
    const { drain, memory } = this;
    if (!this.open || !this.acquireBriefly()) return;
    try {
      drain.begin();
      void drain.close();
      this.open = false;
      drain.end();
    } finally {
      this.letGo();
    }
    memory.ring.wakeConsumer();
  }

  private acquireBriefly(): boolean {
    for (let tries = 0; tries < 10; tries++) if (this.memory.drainLock.acquireSoon()) return true;
    return false;
  }

  private tickIfDue(): void {
    this.clock.read();
    if (Math.abs(this.clock.cells[0] - this.lastTick[0]) < TICK_MS) return;
    this.lastTick[0] = this.clock.cells[0];
    this.drain.tick();
  }

  private letGo(): void {
    this.memory.drainLock.release();
    if (this.reports.length > 0) for (const report of this.reports.splice(0)) this.report(report);
  }
}
