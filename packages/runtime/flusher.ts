import { Control, ThreadState, toReport } from '../drain/index.js';
import { spinForRelease } from '../ring/index.js';
import type { Connection } from './connection.js';
import { FOREVER, PATIENCE_MS, Stall } from './stall.js';
import { awaitWaiting, type Waiting } from './waiting.js';

/** The drain gives up on a destination first; its waiters give it this much longer to say so. */
const MARGIN_MS = 1000;
/** How long the opening of a file is waited for while the drain stands still. The file is then opened later. */
const OPEN_LIMIT_MS = 1000;

/** Waits until records are written, and writes them itself when that falls to the callers. */
export class Flusher {
  /** Shared by all blocking waits, so that one hung destination costs a limit once and not for every call. */
  readonly stall: Stall;
  /** Whether events wait in the ring for the stack to unwind. */
  private deferred = false;
  private readonly resume = (): void => {
    this.deferred = false;
    this.flushSync();
  };

  constructor(private readonly connection: Connection) {
    this.stall = new Stall(connection.memory);
  }

  /** How long the drain may stand still before a wait gives up. */
  get stallLimit(): number {
    return this.connection.settings.shutdownTimeout + MARGIN_MS;
  }

  /** Waits until everything published so far is written and, up to the limit, delivered. */
  flush(): Promise<void> {
    return awaitWaiting(this.flushing(new Stall(this.connection.memory)));
  }

  flushSync(): void {
    this.block(this.flushing(this.stall));
  }

  /** Follows a log call. Unless `wait` is set, it leaves to a drain thread whatever cannot be written at once. */
  writeUpTo(position: number, wait: boolean): void {
    const { lifecycle, settings, supervisor, inline } = this.connection;
    const bounded = lifecycle.exiting || settings.ring.blockTimeout !== null;
    if (wait || supervisor.state === ThreadState.None)
      this.awaitWritten(position, bounded ? this.stallLimit : FOREVER, wait);
    else if (inline.onDuty && inline.hasStack()) inline.drainTo(position, false);
  }

  /** Follows an order to open files, so that they are open before the program can lose the right to open them. */
  awaitOpened(position: number): void {
    this.awaitWritten(position, OPEN_LIMIT_MS, true);
  }

  *flushing(stall: Stall): Waiting {
    const { memory, supervisor, settings } = this.connection;
    const { ring } = memory;
    if (memory.drainLock.heldHere) return;
    const target = ring.cursor;
    if ((yield* this.until(target, () => true, stall)) && memory.load(Control.NeedsThread) !== 0) {
      const delivered = (): boolean => ((memory.load(Control.Delivered) - target) | 0) >= 0;
      for (let waited = 0; waited < settings.shutdownTimeout; waited++) {
        if (supervisor.state !== ThreadState.Running || delivered()) break;
        memory.store(Control.Hurry, 1);
        ring.wakeConsumer();
        if (waited % PATIENCE_MS === PATIENCE_MS - 1) supervisor.check(waited);
        yield;
      }
    }
    supervisor.collectReports();
  }

  /** Waits for `also` and for the ring to be written up to `position`. Gives up, with a report, when nothing moves. */
  *until(position: number, also: () => boolean, stall: Stall): Waiting<boolean> {
    const { memory, producer, supervisor, inline, settings, report } = this.connection;
    const { ring } = memory;
    const done = (): boolean => also() && ring.hasReleased(position);
    producer.withdraw();
    for (let round = 0; !done(); round++) {
      // It is the supervisor that gives up on a thread that does not start, and callers then write for themselves.
      if (stall.exceeds(this.stallLimit) && supervisor.state < ThreadState.FirstTicket) {
        if (round === 0) return false;
        memory.errors.add(1);
        report(toReport('gave up waiting', `no appender has moved for ${settings.shutdownTimeout} ms`));
        return false;
      }
      ring.wakeConsumer();
      if (inline.onDuty && !ring.hasReleased(position)) inline.advance(position, stall);
      else if (round % PATIENCE_MS === PATIENCE_MS - 1) supervisor.check(stall.milliseconds);
      if (done()) break;
      yield;
      stall.add(1);
    }
    return true;
  }

  block(waiting: Waiting): void {
    const { ring } = this.connection.memory;
    while (!waiting.next().done) ring.awaitRelease(ring.released, 1);
  }

  /** Without `forThread` it returns as soon as the record is a drain thread's to write. */
  private awaitWritten(position: number, limit: number, forThread: boolean): void {
    const { memory, supervisor, inline } = this.connection;
    const { ring } = memory;
    const { stall } = this;
    if (memory.drainLock.heldHere) return;
    while (!stall.exceeds(limit)) {
      const released = ring.released;
      if (((released - position) | 0) >= 0) return;
      if (!inline.onDuty) {
        if (!forThread) return;
        if (!spinForRelease(ring, released) && !ring.awaitRelease(released, PATIENCE_MS))
          supervisor.check(stall.add(PATIENCE_MS));
      } else if (inline.hasStack()) inline.advance(position, stall);
      else {
        if (!this.deferred) void Promise.resolve().then(this.resume);
        this.deferred = true;
        return;
      }
    }
  }
}
