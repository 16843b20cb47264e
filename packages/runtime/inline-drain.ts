import { isMainThread } from 'node:worker_threads';
import { Control, Drain, type Report, ThreadState } from '../drain/index.js';
import { Clock } from '../record/index.js';
import type { Connection } from './connection.js';
import { StackGuard } from './stack-guard.js';
import { PATIENCE_MS, type Stall } from './stall.js';

const TICK_MS = 1000;

/** Drains on the calling thread: until the drain thread is ready, in sync mode, and after shutdown. */
export class InlineDrain {
  /** Null until this thread first drains, and again once it has left the appenders to others. */
  private drain: Drain | null = null;
  private readonly stack = new StackGuard();
  private readonly clock = new Clock();
  private readonly lastTick = new Float64Array(1);
  /** Held back until the lock is free, because `onError` may log. */
  private readonly reports: Report[] = [];

  constructor(private readonly connection: Connection) {}

  /** Whether it falls to the callers to write. */
  get onDuty(): boolean {
    const { memory, supervisor } = this.connection;
    const { state } = supervisor;
    if (state < ThreadState.FirstTicket) return state === ThreadState.None;
    return memory.load(Control.RecoveryDue) === 0 && (this.drain === null || this.drain.halted === 'no');
  }

  hasStack(): boolean {
    return this.stack.hasRoom();
  }

  /** Moves the ring towards `position`, or waits a moment for who does. Returns the milliseconds that it slept in vain. */
  advance(position: number, stall: Stall): number {
    const { supervisor } = this.connection;
    const { ring } = this.connection.memory;
    const released = ring.released;
    const drained = this.drainTo(position, stall.exceeds(PATIENCE_MS));
    // Standing still means that another thread is draining, or is between its claim and its publication.
    if (ring.hasReleased(position) || !this.onDuty || ring.awaitRelease(released, 1)) return 0;
    const slept = drained || supervisor.state !== ThreadState.None ? 1 : PATIENCE_MS;
    supervisor.check(stall.add(slept));
    return slept;
  }

  /**
   * Writes what is published, up to `position` at least. `probe` also looks for claims of dead threads.
   * Returns false if another thread kept the lock.
   */
  drainTo(position: number, probe: boolean): boolean {
    const { memory, supervisor } = this.connection;
    const { drainLock, ring } = memory;
    if (drainLock.heldHere) return false;
    if (this.drain?.expectsThread === supervisor.givenUp) this.detach();
    // A thread that is starting may have taken the lock just now, and it keeps that for life.
    if (!(supervisor.state === ThreadState.None ? drainLock.acquireSoon() : drainLock.tryAcquire()))
      return false;
    const drain = this.drain ?? this.createDrain();
    try {
      drain.begin();
      this.tickIfDue(drain);
      if (probe && drain.halted === 'no') drain.consumer.skipAbandoned();
      while (drain.drainBatch() && !ring.hasReleased(position));
      drain.end();
    } finally {
      this.letGo();
    }
    if (drain.halted === 'needs thread') supervisor.start();
    return true;
  }

  /** Closes the appenders, if some thread has left them open. They open again with the next event. */
  close(): void {
    const { memory } = this.connection;
    if (memory.load(Control.LastDrainer) !== 0 && this.acquireBriefly()) {
      const drain = this.drain ?? this.createDrain();
      try {
        drain.begin();
        void drain.close();
        drain.end();
      } finally {
        this.letGo();
      }
      memory.ring.wakeConsumer();
    }
    this.detach();
  }

  /** Gives up this thread's instances of the appenders, and leaves the files open for other drainers. */
  detach(): void {
    if (this.drain === null || this.connection.memory.drainLock.heldHere) return;
    this.drain.detach();
    this.drain = null;
  }

  private createDrain(): Drain {
    this.drain = new Drain(this.connection.memory, {
      role: 'caller',
      keepsDescriptors: isMainThread,
      expectsThread: !this.connection.supervisor.givenUp,
      report: (fault) => this.reports.push(fault),
    });
    return this.drain;
  }

  private acquireBriefly(): boolean {
    for (let tries = 0; tries < 10; tries++) if (this.connection.memory.drainLock.acquireSoon()) return true;
    return false;
  }

  private tickIfDue(drain: Drain): void {
    this.clock.read();
    if (Math.abs(this.clock.cells[0] - this.lastTick[0]) < TICK_MS) return;
    this.lastTick[0] = this.clock.cells[0];
    drain.tick();
  }

  private letGo(): void {
    const { memory, report } = this.connection;
    memory.drainLock.release();
    if (this.reports.length > 0) for (const fault of this.reports.splice(0)) report(fault);
  }
}
