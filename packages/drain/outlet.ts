import { performance } from 'node:perf_hooks';
import { isMainThread } from 'node:worker_threads';
import {
  type Appender,
  type AppenderContext,
  type AppenderDeclaration,
  createAppender,
  findAppender,
} from '../appenders/index.js';
import type { AppenderSettings } from '../config/index.js';
import { createFilters, type Filter, Result } from '../filters/index.js';
import { createLayout, DEFAULT_LAYOUT, type Layout, type Origin, TERMINAL_LAYOUT } from '../layouts/index.js';
import type { Levels, RecordReader } from '../record/index.js';
import type { Checkpoint } from './checkpoints.js';
import { filterContext } from './filter-context.js';
import { IndirectLayout } from './indirect-layout.js';
import { Control, type SharedMemory, type SharedSettings } from './memory.js';
import { type Report, toReport } from './report.js';

/** What the outlets of one drain have in common. */
export interface Surroundings {
  readonly memory: SharedMemory;
  readonly settings: SharedSettings;
  readonly levels: Levels;
  readonly ownThread: boolean;
  /** Whether the ring is a dead process's. */
  readonly recovering: boolean;
  now(): number;
  report(report: Report): void;
}

export function pluginOf({ type }: AppenderSettings): AppenderDeclaration | undefined {
  return findAppender(type);
}

/** One appender with its filters, behind a wall: whatever it throws is reported once and counted. */
export class Outlet implements AppenderContext {
  readonly origin: Origin;
  readonly levels: Levels;
  readonly firstOpen: boolean;
  readonly ownThread: boolean;
  readonly checkpoint: Uint8Array;
  readonly recovering: boolean;
  readonly keepsDescriptors: boolean = isMainThread;
  removed = false;
  /** Null while it cannot be created. */
  appender: Appender | null = null;
  /** Whether it has had an event since the last flush, and whether it ever had one. */
  dirty = false;
  used = false;
  /** Losses that the shared counter lacks, and losses that the log itself has not been told of. */
  uncounted = 0;
  unannounced = 0;
  failing = false;
  private readonly entry: Checkpoint;
  private readonly filter: Filter | null;
  /** While set, events up to `writtenThrough` are skipped: a dead drainer wrote them. */
  replaying = false;
  private writtenThrough = 0;
  private stalledSince = 0;
  private threw = false;
  private threwLately = false;

  constructor(
    readonly name: string,
    readonly settings: AppenderSettings,
    private readonly surroundings: Surroundings,
  ) {
    this.origin = surroundings.memory.identity;
    this.levels = surroundings.levels;
    this.ownThread = surroundings.ownThread;
    this.recovering = surroundings.recovering;
    this.entry = surroundings.memory.checkpoints.take(`${name}|${settings.type}|${settings.fileName}`);
    this.checkpoint = this.entry.bytes;
    this.firstOpen = this.entry.fresh && !surroundings.recovering;
    this.filter = createFilters(settings.filters ?? [], filterContext(this.levels));
    this.create();
  }

  get shutdownTimeout(): number {
    return this.surroundings.settings.shutdownTimeout;
  }

  offer(event: RecordReader): void {
    if (this.replaying) {
      if (((event.position - this.writtenThrough) | 0) <= 0) return;
      this.replaying = false;
    }
    if (this.filter === null || this.filter.filter(event) !== Result.Deny) this.append(event);
  }

  append(event: RecordReader): void {
    this.dirty = true;
    try {
      if (this.appender === null) this.lost(1);
      else this.appender.append(event);
    } catch (error) {
      this.lost(1);
      this.caught(error);
    }
  }

  flush(): void {
    this.dirty = false;
    this.used = true;
    try {
      this.appender?.flush();
    } catch (error) {
      this.caught(error);
    }
  }

  /** Writes a line of ringlog's own. It is no event, so its loss is not counted. Returns whether it arrived. */
  notify(notice: RecordReader): boolean {
    const { uncounted, unannounced } = this;
    this.append(notice);
    this.flush();
    const arrived = this.uncounted === uncounted;
    this.uncounted = uncounted;
    this.unannounced = unannounced;
    return arrived;
  }

  /** Repairs what a dead drainer left, and notes which of the unreleased events it had written. */
  recover(): void {
    const through = this.call((appender) => appender.recover?.()) ?? null;
    const { released, cursor } = this.surroundings.memory.ring;
    this.replaying = through !== null && ((through - released) | 0) >= 0 && ((cursor - through) | 0) > 0;
    this.writtenThrough = through ?? 0;
  }

  tick(): void {
    // An appender that throws cannot say when it is well again, so a quiet second stands for that.
    if (!this.threwLately) this.threw = false;
    this.threwLately = false;
    if (this.appender === null) this.create();
    else this.call((appender) => appender.tick?.());
  }

  /** Resolves once the appender has let go of everything; it never rejects. `forget` is for a removed appender. */
  close(forget: boolean): Promise<void> | undefined {
    this.removed = forget;
    const closing = this.call((appender) => appender.close());
    if (forget) this.entry.free();
    return closing ? Promise.resolve(closing).catch((error) => this.caught(error)) : undefined;
  }

  call<T>(action: (appender: Appender) => T): T | undefined {
    try {
      return this.appender === null ? undefined : action(this.appender);
    } catch (error) {
      this.caught(error);
      return undefined;
    }
  }

  layout(terminal: boolean): Layout {
    const fallback = terminal ? TERMINAL_LAYOUT : (pluginOf(this.settings)?.defaultLayout ?? DEFAULT_LAYOUT);
    const colours = terminal && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
    const layout = createLayout(this.settings.layout ?? fallback, {
      origin: this.origin,
      levels: this.levels,
      colours,
    });
    return this.surroundings.settings.enableDirectEncoders ? layout : new IndirectLayout(layout);
  }

  now(): number {
    return this.surroundings.now();
  }

  fail(error: unknown): void {
    if (!this.failing) this.report(error);
    this.failing = true;
  }

  healthy(): void {
    this.failing = false;
  }

  lost(events: number): void {
    this.uncounted += events;
    this.unannounced += events;
  }

  keepWaiting(progressed: boolean): boolean {
    const { memory } = this.surroundings;
    if (progressed) Atomics.add(memory.control, Control.Progress, 1);
    if (progressed || memory.load(Control.Closing) === 0) {
      this.stalledSince = 0;
      return true;
    }
    this.stalledSince ||= performance.now();
    return performance.now() - this.stalledSince < this.shutdownTimeout;
  }

  postpone(): boolean {
    return false;
  }

  private create(): void {
    try {
      if (pluginOf(this.settings)?.threaded && !this.ownThread) throw new Error('it needs the drain thread');
      // A dead process's descriptor is some other file here, so standard output stands in for it.
      const named = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(String(this.settings.fileName))?.[1];
      const foreign = this.surroundings.recovering && Number(named ?? this.settings.fd) > 2;
      const settings = foreign ? { ...this.settings, type: 'Console', fd: 1 } : this.settings;
      this.appender = createAppender(settings, this);
    } catch (error) {
      this.caught(error);
    }
  }

  private caught(error: unknown): void {
    if (!this.threw) this.report(error);
    this.threw = this.threwLately = true;
  }

  private report(error: unknown): void {
    this.surroundings.report(toReport(`appender "${this.name}"`, error));
  }
}
