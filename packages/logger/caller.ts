import { isMainThread, threadId } from 'node:worker_threads';
import { Control, DROP_STRIDE, DropCause } from '../drain/index.js';
import {
  Clock,
  Interner,
  LATEST_TIME,
  type RecordReader,
  type RecordWriter,
  type StringTable,
  standalone,
} from '../record/index.js';
import { Call } from './call.js';
import type { Policy } from './policy.js';
import { ZoneWatch } from './zone-watch.js';

/** How deep calls may nest, through getters and the like that log. Deeper events are dropped and counted. */
const MAX_NESTING = 8;
/** The calls inside one call may together write this many times the size limit of an event, or `LEAST_NESTED_BYTES`. */
const NESTED_EVENTS = 4;
const LEAST_NESTED_BYTES = 1024 * 1024;
/** What a call counts for beside its record, so that many small ones also come to an end. */
const CALL_BYTES = 256;
const LONGEST_NAME = 512;

export interface RecordPublisher {
  /** Puts a record into the ring, or drops it by the rules for a full ring. With `sync`, returns once it is written. */
  publish(record: RecordWriter, sync: boolean): void;
}

/** What loggers need of the runtime. */
export interface LoggerRuntime {
  /** Brings the caller up to date with the shared memory, through `Caller.update`. */
  refresh(): void;
  /** Counts an event that could not be made, and reports the first reason. */
  drop(reason: unknown, cause?: DropCause): void;
  report(subject: string, error: unknown): void;
  setLevel(name: string, level: number | null): void;
  /** Has later events written in another time zone. */
  changeZone(name: string): void;
}

export interface CallerState {
  readonly control: Int32Array;
  readonly epoch: number;
  readonly strings: StringTable;
  readonly policy: Policy;
  readonly overrides: ReadonlyMap<string, number>;
  readonly publisher: RecordPublisher;
}

/** What all loggers of one thread share. */
export class Caller {
  readonly zone: ZoneWatch = new ZoneWatch((name) => this.runtime.changeZone(name));
  readonly clock: Clock = new Clock(this.zone);
  readonly threadId: number = threadId;
  threadName: string = isMainThread ? 'main' : `worker-${threadId}`;
  internedThreadName = 0;
  /** Sees every event before it is published, and returns true to keep it from the ring. */
  observer: ((event: RecordReader) => boolean) | null = null;
  /** Differs from `control[Control.Epoch]` when the fields below are out of date, as they are at first. */
  epoch = -1;
  control: Int32Array = new Int32Array(1);
  /**
   * Counts an event that the stack had no room for. It is a bound built-in because the first call of any
   * other function needs 40 KB of stack, for V8 to compile it.
   */
  countDrop: () => unknown = Function.prototype as () => unknown;
  policy!: Policy;
  overrides!: ReadonlyMap<string, number>;
  interner!: Interner;
  publisher!: RecordPublisher;
  private calls: Call[] = [];
  /** `calls[0]`, while it may be reused. */
  private spare: Call | null = null;
  private depth = 0;
  /** What the calls inside the outermost one have written so far. */
  private nestedBytes = 0;
  private unwinding = false;

  constructor(readonly runtime: LoggerRuntime) {}

  /** Whether a log call is in progress on this thread. */
  get busy(): boolean {
    return this.depth > 0;
  }

  /** Epoch milliseconds on the configuration's clock. If that fails, the real clock stands in. */
  now(): number {
    try {
      this.zone.glance();
      const time = Number(this.policy.clock?.());
      if (Math.abs(time) <= LATEST_TIME) return time;
    } catch {
      // A log call never throws.
    }
    return Date.now();
  }

  /** Call before reading `policy`. */
  catchUp(): void {
    if (this.epoch !== this.control[Control.Epoch]) this.runtime.refresh();
  }

  update({ control, epoch, strings, policy, overrides, publisher }: CallerState): void {
    if (strings !== this.interner?.table) this.interner = new Interner(strings);
    // Their size limit may be another now, and their buffers may hold what is now to be hidden.
    if (policy !== this.policy || control !== this.control) this.discardCalls();
    this.countDrop = Atomics.add.bind(
      null,
      control as never,
      Control.Dropped + DropCause.Threw * DROP_STRIDE,
      1 as never,
    );
    this.control = control;
    this.epoch = epoch;
    this.policy = policy;
    this.overrides = overrides;
    this.publisher = publisher;
    this.setThreadName(this.threadName);
  }

  setThreadName(name: string): void {
    this.threadName = shortened(name);
    this.internedThreadName = this.interner?.name(this.threadName) ?? 0;
  }

  /** A free `Call`, or null when nested calls go too deep or write too much. Give it back with `release`, in a `finally`. */
  acquire(): Call | null {
    const { spare } = this;
    if (spare === null || this.depth !== 0) return this.acquireAnother();
    this.depth = 1;
    return spare;
  }

  release(): void {
    if (--this.depth === 0) this.nestedBytes = 0;
    else this.nestedBytes += CALL_BYTES + (this.calls[this.depth]?.record.position ?? 0);
  }

  private acquireAnother(): Call | null {
    const { depth, calls } = this;
    const { reuse, settings } = this.policy;
    if (depth > 0) this.unwindSoon();
    if (depth >= MAX_NESTING) {
      this.runtime.drop(`log calls nest more than ${MAX_NESTING} deep`, DropCause.Nested);
      return null;
    }
    if (this.nestedBytes > Math.max(NESTED_EVENTS * settings.ring.maxEventSize, LEAST_NESTED_BYTES)) {
      this.runtime.drop('log calls made inside another have written too much', DropCause.Nested);
      return null;
    }
    if (calls[depth] === undefined || !reuse) calls[depth] = new Call(this);
    if (reuse && depth === 0) this.spare = calls[0];
    this.depth = depth + 1;
    return calls[depth];
  }

  /** A `vm` timeout skips `finally`, so some calls may be long gone. None outlives the current task. */
  private unwindSoon(): void {
    if (this.unwinding) return;
    this.unwinding = true;
    // Fake timers replace `queueMicrotask`.
    void Promise.resolve().then(() => {
      this.unwinding = false;
      if (this.depth !== 0) this.discardCalls();
      this.depth = this.nestedBytes = 0;
    });
  }

  private discardCalls(): void {
    this.calls = [];
    this.spare = null;
  }
}

export function shortened(name: string): string {
  return standalone(String(name).slice(0, LONGEST_NAME));
}
