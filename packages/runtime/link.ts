import type { RingSettings } from '../config/index.js';
import { Control, type Report, type SharedMemory, ThreadState, toReport } from '../drain/index.js';
import { Header, Kind, type RecordWriter } from '../record/index.js';
import { Producer, type Ring, spinForRelease } from '../ring/index.js';
import { Headroom } from './headroom.js';
import { InlineDrain } from './inline-drain.js';
import { hasNeighbours } from './sharing.js';
import { FOREVER, Stall } from './stall.js';
import { Supervisor } from './supervisor.js';
import { awaitWaiting, type Waiting } from './waiting.js';

/** How long a blocked caller sleeps before it checks on the drain thread. */
const PATIENCE_MS = 20;
/** The drain gives up on a destination first; its waiters give it this much longer to say so. */
const MARGIN_MS = 1000;
/** Callers that drop their events never sleep, so they check on the drain thread by count. */
const DROPS_PER_CHECK = 1024;

/** One thread's connection to one ring: publishing, and every kind of waiting. */
export class Link {
  readonly producer: Producer;
  readonly supervisor: Supervisor;
  /** Whether each call must return only once its event is written. It must too while there is no drain thread. */
  sync = false;
  /** Whether some appender works only on a drain thread. */
  needsThread = false;
  /** Whether the process is ending, so that no wait may be endless. */
  ending = false;
  shutdownTimeout = 0;
  rules!: RingSettings;
  private readonly ring: Ring;
  /** Shared by all blocking waits, so that one hung destination costs a limit once and not for every call. */
  private readonly stall: Stall;
  private inline: InlineDrain | null = null;
  private drops = 0;
  private readonly headroom = new Headroom();
  /** Whether events wait in the ring for the stack to unwind. */
  private postponed = false;
  private readonly resume = (): void => {
    this.postponed = false;
    this.flushSync();
  };

  constructor(
    readonly memory: SharedMemory,
    /** Whether this thread made the ring. If so it keeps the drain thread running, and closes the appenders at its end. */
    readonly owner: boolean,
    private readonly report: (report: Report) => void,
  ) {
    this.ring = memory.ring;
    this.producer = new Producer(memory.ring);
    this.stall = new Stall(memory);
    this.supervisor = new Supervisor(memory, report, () => this.flushSync());
  }

  /** Returns false if the record was dropped. */
  publish(record: RecordWriter, sync: boolean): boolean {
    const size = record.finish();
    if (size > this.ring.maxRecord) return false;
    if (!this.producer.tryPublish(record.longs, size) && !this.publishWhenFull(record, size, sync))
      return false;
    // Read after the publication: either this sees that the thread has gone, or whoever stopped it sees the record.
    if (sync || this.sync || this.memory.control[Control.Thread] === ThreadState.None)
      this.awaitWritten(this.producer.end);
    return true;
  }

  startThread(): void {
    if (this.supervisor.state !== ThreadState.None || this.supervisor.givenUp) return;
    this.inline?.close();
    this.supervisor.start();
  }

  /** Waits until everything published so far is written and, up to the limit, delivered. */
  flush(): Promise<void> {
    return awaitWaiting(this.flushing(new Stall(this.memory)));
  }

  flushSync(): void {
    this.block(this.flushing(this.stall));
  }

  /** Writes everything, closes the appenders and ends the drain thread. Later events open them again. */
  close(): Promise<void> {
    return awaitWaiting(this.closing(new Stall(this.memory)));
  }

  closeSync(): void {
    this.block(this.closing(this.stall));
  }

  /** From here on calls wait for their events, and no wait is endless. */
  beginEnding(): void {
    this.ending = this.sync = true;
    this.beginClosing();
  }

  /** For a thread that ends while others go on. */
  leave(): void {
    if (!this.memory.drainLock.heldHere && this.supervisor.state === ThreadState.None) this.inline?.close();
  }

  private publishWhenFull(record: RecordWriter, size: number, sync: boolean): boolean {
    const { producer, rules, supervisor, stall } = this;
    // The consumer must never wait for its own ring.
    if (this.memory.drainLock.heldHere) return false;
    const isEvent = record.bytes[Header.ThreadAndKind] === Kind.Event;
    const discard = rules.whenFull === 'discard' && record.words[Header.Level / 4] <= rules.discardThreshold;
    const waits = sync || this.sync || supervisor.state === ThreadState.None;
    let left = !isEvent ? FOREVER : discard && !waits ? 0 : (rules.blockTimeout ?? FOREVER);
    const stallLimit = this.ending || !isEvent ? this.stallLimit() : FOREVER;
    if (left === 0 && ++this.drops === DROPS_PER_CHECK) {
      this.drops = 0;
      supervisor.check(0);
    }
    while (left > 0 && !stall.exceeds(stallLimit)) {
      const step = Math.min(PATIENCE_MS, left);
      if (supervisor.state === ThreadState.None) {
        if (!this.headroom.suffices()) return false;
        left -= this.drainHere(this.ring.cursor, stall);
      } else if (!producer.awaitRoom(size, step)) {
        left -= step;
        supervisor.check(stall.add(step));
      }
      if (producer.tryPublish(record.longs, size)) return true;
    }
    return false;
  }

  private awaitWritten(position: number): void {
    const { ring, supervisor, stall } = this;
    if (this.memory.drainLock.heldHere) return;
    const limit = this.ending || this.rules.blockTimeout !== null ? this.stallLimit() : FOREVER;
    while (!stall.exceeds(limit)) {
      const released = ring.released;
      if (((released - position) | 0) >= 0) return;
      if (supervisor.state !== ThreadState.None) {
        if (!spinForRelease(ring, released) && !ring.awaitRelease(released, PATIENCE_MS))
          supervisor.check(stall.add(PATIENCE_MS));
      } else if (this.headroom.suffices()) this.drainHere(position, stall);
      else {
        if (!this.postponed) void Promise.resolve().then(this.resume);
        this.postponed = true;
        return;
      }
    }
  }

  private stallLimit(): number {
    return this.shutdownTimeout + MARGIN_MS;
  }

  /** With no drain thread, makes progress some other way. Returns the milliseconds that it slept in vain. */
  private drainHere(position: number, stall: Stall): number {
    const { ring } = this;
    if (this.needsThread) this.startThread();
    if (this.supervisor.state !== ThreadState.None) return 0;
    const released = ring.released;
    this.inline ??= new InlineDrain(this.memory, this.report);
    const drained = this.inline.drainTo(position, stall.exceeds(PATIENCE_MS));
    // Standing still means that another thread is draining, or is between its claim and its publication.
    if (ring.hasReleased(position) || ring.awaitRelease(released, 1)) return 0;
    const slept = drained ? 1 : PATIENCE_MS;
    stall.add(slept);
    return slept;
  }

  private *flushing(stall: Stall): Waiting {
    const { memory, ring, supervisor } = this;
    if (memory.drainLock.heldHere) return;
    const target = ring.cursor;
    if (yield* this.until(target, () => true, stall)) {
      const delivered = (): boolean => ((memory.load(Control.Delivered) - target) | 0) >= 0;
      for (let waited = 0; this.needsThread && waited < this.shutdownTimeout; waited++) {
        if (supervisor.state !== ThreadState.Running || delivered()) break;
        memory.store(Control.Hurry, 1);
        ring.wakeConsumer();
        if (waited % PATIENCE_MS === PATIENCE_MS - 1) supervisor.check(waited);
        yield;
      }
    }
    supervisor.collectReports();
  }

  private *closing(stall: Stall): Waiting {
    const { memory, ring, supervisor } = this;
    if (memory.drainLock.heldHere) return;
    this.beginClosing();
    // Another thread may start a successor at once. That one is not this wait's to stop.
    const finished = memory.load(Control.Finished);
    const stopped = (): boolean => memory.load(Control.Finished) !== finished || supervisor.stop();
    const inTime = yield* this.until(ring.cursor, stopped, stall);
    // Calls that returned while the thread was stopping left their events behind.
    if (inTime && !ring.hasReleased(ring.cursor)) yield* this.flushing(stall);
    if (inTime && supervisor.state === ThreadState.None) this.closeHere();
    if (!this.ending) memory.store(Control.Closing, 0);
    supervisor.collectReports();
  }

  /** A worker may have ended with the appenders open: a mapped file is then still to be trimmed. */
  private closeHere(): void {
    if (this.memory.load(Control.LastDrainer) !== 0 && !this.needsThread)
      this.drainHere(this.ring.released, this.stall);
    this.inline?.close();
  }

  private beginClosing(): void {
    this.memory.store(Control.Closing, 1);
    // Only a drain thread recovers the journals of dead processes.
    if (!this.needsThread && !hasNeighbours(this.memory)) this.supervisor.cancelStart();
  }

  /** Waits for `also` and for the ring to be written up to `position`. Gives up, with a report, when nothing moves. */
  private *until(position: number, also: () => boolean, stall: Stall): Waiting<boolean> {
    const { memory, ring, supervisor } = this;
    const done = (): boolean => also() && ring.hasReleased(position);
    this.producer.withdraw();
    for (let round = 0; !done(); round++) {
      // A start has a limit of its own.
      if (stall.exceeds(this.stallLimit()) && supervisor.state < ThreadState.FirstTicket) {
        if (round === 0) return false;
        memory.errors.add(1);
        this.report(toReport('gave up waiting', `no appender has moved for ${this.shutdownTimeout} ms`));
        return false;
      }
      ring.wakeConsumer();
      if (supervisor.state === ThreadState.None && !ring.hasReleased(position))
        this.drainHere(position, stall);
      else if (round % PATIENCE_MS === PATIENCE_MS - 1) supervisor.check(stall.milliseconds);
      if (done()) break;
      yield;
      stall.add(1);
    }
    return true;
  }

  private block(waiting: Waiting): void {
    while (!waiting.next().done) this.ring.awaitRelease(this.ring.released, 1);
  }
}
