import { setTimeout as sleep } from 'node:timers/promises';
import type { RingSettings } from '../config/index.js';
import { Control, type Report, type SharedMemory, ThreadState, toReport } from '../drain/index.js';
import { Header, Kind, type RecordWriter } from '../record/index.js';
import { Producer, type Ring } from '../ring/index.js';
import { InlineDrain } from './inline-drain.js';
import { Supervisor } from './supervisor.js';

/** How long a blocked caller sleeps before it checks on the drain thread. */
const PATIENCE_MS = 20;
const FOREVER = 0x3fffffff;
/** The drain gives up on a destination first; its waiters give it this much longer to say so. */
const MARGIN_MS = 1000;

/** A wait that yields each time it needs a millisecond to pass, so that it can be run blocking or not. */
type Waiting<T = void> = Generator<void, T>;

/**
 * One thread's connection to one ring: publishing, and every kind of waiting. Time is counted in sleeps
 * rather than read from a clock, so a frozen process does not wake up to find its limits passed.
 */
export class Link {
  readonly producer: Producer;
  readonly supervisor: Supervisor;
  /** Whether each call must return only once its event is written. */
  sync = false;
  /** Whether some appender works only on a drain thread. */
  needsThread = false;
  /** Whether the process is ending, so that no wait may be endless. */
  ending = false;
  shutdownTimeout = 0;
  rules!: RingSettings;
  private readonly ring: Ring;
  private inline: InlineDrain | null = null;

  constructor(
    readonly memory: SharedMemory,
    private readonly report: (report: Report) => void,
  ) {
    this.ring = memory.ring;
    this.producer = new Producer(memory.ring);
    this.supervisor = new Supervisor(memory, report);
  }

  /** Returns false if the record was dropped. */
  publish(record: RecordWriter, sync: boolean): boolean {
    const size = record.finish();
    const fits = size <= this.ring.maxRecord;
    if (!fits || !(this.producer.tryPublish(record.words, size) || this.publishWhenFull(record, size)))
      return false;
    if (sync || this.sync) this.awaitWritten(this.producer.end);
    return true;
  }

  startThread(): void {
    if (this.supervisor.state !== ThreadState.None) return;
    this.inline?.close();
    this.supervisor.start();
  }

  /** Waits until everything published so far is written and, up to the limit, delivered. */
  *flush(): Waiting {
    const { memory, ring, supervisor } = this;
    if (memory.drainLock.heldHere) return;
    const target = ring.cursor;
    if (yield* this.until(() => ring.hasReleased(target))) {
      const delivered = (): boolean => ((memory.load(Control.Delivered) - target) | 0) >= 0;
      for (let waited = 0; this.needsThread && waited < this.shutdownTimeout; waited++) {
        if (supervisor.state !== ThreadState.Running || delivered()) break;
        memory.store(Control.Hurry, 1);
        this.nudge(target, waited);
        yield;
      }
    }
    supervisor.collectReports();
  }

  /** Writes everything, closes the appenders and ends the drain thread. Later events open them again. */
  *close(mustWaitForThread: boolean): Waiting {
    const { memory, ring, supervisor } = this;
    if (memory.drainLock.heldHere) return;
    const target = ring.cursor;
    if (this.needsThread && !ring.hasReleased(target)) this.startThread();
    memory.store(Control.Closing, 1);
    if (!this.needsThread && !mustWaitForThread) supervisor.cancelStart();
    const inTime = yield* this.until(() => supervisor.stop() && ring.hasReleased(target));
    supervisor.forget();
    if (inTime) this.inline?.close();
    if (!this.ending) memory.store(Control.Closing, 0);
  }

  /** From here on calls wait for their events, and no wait is endless. */
  beginEnding(mustWaitForThread: boolean): void {
    this.ending = this.sync = true;
    this.memory.store(Control.Closing, 1);
    if (!this.needsThread && !mustWaitForThread) this.supervisor.cancelStart();
  }

  /** For a thread that ends while others go on. */
  leave(): void {
    if (!this.memory.drainLock.heldHere && this.supervisor.state === ThreadState.None) this.inline?.close();
  }

  block(waiting: Waiting): void {
    while (!waiting.next().done) this.ring.awaitRelease(this.ring.released, 1);
  }

  async await(waiting: Waiting): Promise<void> {
    while (!waiting.next().done) await sleep(1);
  }

  private publishWhenFull(record: RecordWriter, size: number): boolean {
    const { producer, rules, memory } = this;
    const isEvent = record.bytes[Header.ThreadAndKind] === Kind.Event;
    const discard = rules.whenFull === 'discard' && record.words[Header.Level / 4] <= rules.discardThreshold;
    // The consumer must never wait for its own ring.
    if ((isEvent && discard && !this.sync) || memory.drainLock.heldHere) return false;
    const limit = isEvent ? this.callLimit() : this.shutdownTimeout;
    for (let waited = 0; !producer.tryPublish(record.words, size); ) {
      const step = Math.min(PATIENCE_MS, limit - waited);
      if (step <= 0) return false;
      if (this.supervisor.state === ThreadState.None) waited += this.drainHere(this.ring.cursor, waited);
      else if (!producer.awaitRoom(size, step)) {
        waited += step;
        this.supervisor.check(waited);
      }
    }
    return true;
  }

  private awaitWritten(position: number): void {
    const { ring, supervisor } = this;
    if (this.memory.drainLock.heldHere) return;
    for (let waited = 0; ; ) {
      const released = ring.released;
      if (((released - position) | 0) >= 0) return;
      if (supervisor.state === ThreadState.None) waited += this.drainHere(position, waited);
      else if (!ring.awaitRelease(released, PATIENCE_MS)) {
        waited += PATIENCE_MS;
        supervisor.check(waited);
      }
      if (waited > this.callLimit()) return;
    }
  }

  private callLimit(): number {
    return this.rules.blockTimeout ?? (this.ending ? this.shutdownTimeout : FOREVER);
  }

  /** With no drain thread, makes progress some other way. Returns the milliseconds that it slept in vain. */
  private drainHere(position: number, waited: number): number {
    if (this.needsThread) this.startThread();
    if (this.supervisor.state !== ThreadState.None) return 0;
    const released = this.ring.released;
    this.inline ??= new InlineDrain(this.memory, this.report);
    this.inline.drainTo(position, waited >= PATIENCE_MS);
    // Standing still means that another thread is between its claim and its publication.
    return this.ring.hasReleased(position) || this.ring.awaitRelease(released, 1) ? 0 : 1;
  }

  private nudge(position: number, stalledMs: number): void {
    this.ring.wakeConsumer();
    if (this.supervisor.state === ThreadState.None) this.drainHere(position, stalledMs);
    else if (stalledMs > 0 && stalledMs % PATIENCE_MS === 0) this.supervisor.check(stalledMs);
  }

  /** Gives up, with a report, when nothing has moved for `shutdownTimeout`. */
  private *until(done: () => boolean): Waiting<boolean> {
    const { memory, ring } = this;
    const target = ring.cursor;
    let progress = 0;
    for (let stalledMs = 0; !done(); stalledMs++) {
      const starting = this.supervisor.state >= ThreadState.FirstTicket;
      if (stalledMs > this.shutdownTimeout + MARGIN_MS && !starting) {
        memory.errors.add(1);
        this.report(toReport('gave up waiting', `no appender has moved for ${this.shutdownTimeout} ms`));
        return false;
      }
      this.nudge(target, stalledMs);
      if (done()) break;
      yield;
      const now = ring.released + memory.load(Control.Progress);
      if (now !== progress) stalledMs = 0;
      progress = now;
    }
    return true;
  }
}
