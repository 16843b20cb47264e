import { collectRelayed } from '../appenders/index.js';
import { atExit, flushOnSignals, isExiting } from './ending.js';
import type { Link } from './link.js';
import { removeJournal } from './sharing.js';

/** Empties the ring at each way of ending that gives notice: `shutdown`, a signal and exit. */
export class Lifetime {
  /** From `shutdown` until the next `configure`. */
  shutDown = false;
  /** Set once the exit listeners have closed everything; each later event must then `finish` again. */
  finished = false;
  private link!: Link;
  /** How many signals are with the application's handlers. */
  private signals = 0;
  private stopWatchingSignals: (() => void) | null = null;

  /** `changed` is called when `mayEndAbruptly` changes. */
  constructor(private readonly changed: () => void) {}

  /** Whether calls must wait for their events, because no further notice may come. */
  get mayEndAbruptly(): boolean {
    return this.shutDown || this.signals > 0;
  }

  follow(link: Link): void {
    if (this.link === undefined) atExit({ first: () => this.beginEnding(), last: () => this.finish() });
    this.link = link;
    this.finished = link.ending = isExiting();
  }

  async shutdown(): Promise<void> {
    const { link } = this;
    this.shutDown = link.owner;
    this.watchSignals(false);
    this.changed();
    await (link.owner ? link.close() : link.flush());
    collectRelayed();
  }

  watchSignals(wanted: boolean): void {
    if (wanted === (this.stopWatchingSignals !== null)) return;
    this.stopWatchingSignals?.();
    this.stopWatchingSignals = wanted
      ? flushOnSignals({ brace: () => this.brace(), finish: () => this.finish() })
      : null;
  }

  finish(): void {
    const { link } = this;
    if (!link.owner) {
      link.leave();
      return;
    }
    link.beginEnding();
    link.closeSync();
    collectRelayed();
    this.finished = true;
    removeJournal(link.memory);
  }

  /** Runs before the application's exit listeners, because one of them may end the process on the spot. */
  private beginEnding(): void {
    if (!this.link.owner) return;
    this.link.beginEnding();
    this.flush();
  }

  private brace(): () => void {
    this.signals++;
    this.changed();
    this.flush();
    return () => {
      this.signals--;
      this.changed();
    };
  }

  private flush(): void {
    this.link.flushSync();
    collectRelayed();
  }
}
