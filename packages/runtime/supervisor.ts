import { Control, type Report, type SharedMemory, ThreadState, toReport } from '../drain/index.js';
import { isAlive } from '../ring/index.js';
import type { Connection } from './connection.js';
import { DrainThread, type ThreadListener } from './thread.js';

/** A thread that has not taken the drain lock by now is not waited for. If it comes after all, it leaves. */
const START_LIMIT_MS = 5000;
/** How long others leave it to the starter to replace a dead thread, before they drain for themselves. */
const GRACE_MS = 1000;
const MAX_DEATHS = 3;
const DEATHS_COUNT_FOR_MS = 60_000;

/**
 * Starts, replaces and stops the drain thread. Its `ThreadState` is shared by all threads:
 *
 *   None ─start─▶ a ticket ─takes the drain lock─▶ Running ─stop─▶ Stopping ─closes the appenders─▶ None
 *
 * A start that fails or is cancelled goes back to `None`. A thread that dies gets a successor with a new ticket.
 */
export class Supervisor implements ThreadListener {
  /** Set after too many failures, until the next `configure`. */
  givenUp = false;
  readonly report: (report: Report) => void;
  private readonly memory: SharedMemory;
  private thread: DrainThread | null = null;
  private deaths: number[] = [];

  constructor(private readonly connection: Connection) {
    this.memory = connection.memory;
    this.report = connection.report;
  }

  /** Whether there is a drain thread that this thread has started. */
  get startedHere(): boolean {
    return this.thread !== null && !this.finished(this.thread);
  }

  get state(): number {
    return this.memory.load(Control.Thread);
  }

  /** Does nothing if there is a thread, or if too many have failed. */
  start(): void {
    if (this.state !== ThreadState.None || this.givenUp) return;
    if (this.startedHere) this.replace(ThreadState.None);
    else this.launch(ThreadState.None);
  }

  /** Tries threads again after giving up. */
  forgive(): void {
    this.givenUp = false;
    this.deaths = [];
  }

  /** Sends away a thread that is still starting. It has done nothing yet, and not waiting for it is quicker. */
  cancelStart(): void {
    const { state } = this;
    if (state >= ThreadState.FirstTicket && this.memory.changeThread(state, ThreadState.None)) this.forget();
  }

  /** Asks a running thread to write everything and end. Returns true once there is no thread. */
  stop(): boolean {
    this.memory.changeThread(ThreadState.Running, ThreadState.Stopping);
    return this.state === ThreadState.None;
  }

  collectReports(): void {
    if (this.thread !== null && this.finished(this.thread)) this.forget();
    else this.thread?.collectReports();
  }

  /** Call when the ring has stood still for `stalledMs`. It needs no event loop. */
  check(stalledMs: number): void {
    const { memory, state } = this;
    if (state >= ThreadState.FirstTicket) {
      if (stalledMs >= START_LIMIT_MS) this.giveUp(state, 'it did not start in time');
    } else if (state !== ThreadState.None && this.holderIsDead()) {
      if (this.thread !== null && state === ThreadState.Running) this.replace(state);
      else if (stalledMs >= GRACE_MS || state === ThreadState.Stopping)
        memory.changeThread(state, ThreadState.None);
    }
  }

  ended(thread: DrainThread, error: unknown): void {
    if (thread !== this.thread || this.finished(thread)) return;
    const { state } = this;
    if (state === thread.ticket) this.giveUp(state, error ?? 'it ended at once');
    else if (state === ThreadState.None || (state === ThreadState.Running && this.holderIsDead()))
      this.replace(state, error);
    // The backlog would otherwise wait for the next event.
    if (this.givenUp) this.connection.flusher.flushSync();
  }

  private finished(thread: DrainThread): boolean {
    return this.memory.load(Control.Finished) === thread.ticket;
  }

  /** The reports come last, because `onError` may log, and so come back here. */
  private forget(successor: DrainThread | null = null): void {
    const { thread } = this;
    this.thread = successor;
    thread?.collectReports();
  }

  private holderIsDead(): boolean {
    const { holder } = this.memory.drainLock;
    return holder !== 0 && !isAlive(holder);
  }

  private replace(state: number, error?: unknown): void {
    const now = Date.now();
    this.deaths = [...this.deaths.filter((time) => now - time < DEATHS_COUNT_FOR_MS), now];
    if (this.deaths.length >= MAX_DEATHS) {
      this.giveUp(state, error ?? `it died ${MAX_DEATHS} times in a minute`);
      return;
    }
    const first = this.deaths.length === 1;
    if (this.launch(state) && first)
      this.fail('the drain thread died and is replaced', error ?? 'no event is lost');
  }

  private launch(from: number): boolean {
    const { memory } = this;
    const ticket = ThreadState.FirstTicket + (memory.load(Control.Epoch) & 0xffffff);
    if (!memory.changeThread(from, ticket)) return false;
    try {
      this.forget(new DrainThread(memory.handle, ticket, this.connection.settings.workerExecArgv, this));
      return true;
    } catch (error) {
      this.giveUp(ticket, error);
      return false;
    }
  }

  private giveUp(state: number, reason: unknown): void {
    if (!this.memory.changeThread(state, ThreadState.None)) return;
    this.givenUp = true;
    this.forget();
    this.fail('logging is synchronous from here on, for want of a drain thread', reason);
  }

  private fail(subject: string, reason: unknown): void {
    this.memory.errors.add(1);
    this.report(toReport(subject, reason));
  }
}
