import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { WORKLOADS } from './workloads/index.mjs';

export const FILE = resolve('app.log');
export const NAME = 'http.server';
/** Calls between two turns of the event loop. Their lines about fill one write of pino's async mode. */
export const BURST = 100;
/** A warm-up comes in slices, whose speeds are compared. */
const LEAST_SLICES = 4;
const MOST_SLICES = 20;

export function fileSize() {
  return statSync(FILE, { throwIfNoEntry: false })?.size ?? 0;
}

/**
 * Each module in loggers/ exports `open(spec, workload)`, which imports its library and returns:
 *
 * - `log`, and `idiom`, which picks the workload's way to call it; or a ready `call`
 * - `room(calls)`: back-pressure; a promise if the logger has too much unwritten to take more
 * - `headroom(calls)`: the same, early enough that no call will block
 * - `settle()`: resolves when the lines so far are with the operating system
 * - `close()`
 * - `within(context, run)`: runs with values that every line must carry
 * - `mark()`: starts or stops a `HeapWatch` on the logger's own thread, if it has one
 * - for a floor, `writes: false` if it has no file, or its own `burst`
 */
export function loadLogger(spec) {
  return import(`./loggers/${spec.library}.mjs`);
}

/** A logger and a workload. Every probe makes its calls through this, which counts them. */
export class Subject {
  calls = 0;

  static async open(spec) {
    const workload = WORKLOADS[spec.workload];
    const { open } = await loadLogger(spec);
    return new Subject(await open(spec, workload), workload);
  }

  constructor(logger, workload) {
    this.logger = logger;
    this.workload = workload;
    this.call = logger.call ?? workload[logger.idiom](logger.log);
  }

  /** How many lines the calls so far must have made. */
  get lines() {
    return this.logger.writes === false ? 0 : this.calls * (this.workload.lines ?? 1);
  }

  inContext(run) {
    const { context } = this.workload;
    return context && this.logger.within ? this.logger.within(context, run) : run();
  }

  burst(count) {
    const { call } = this;
    // The mask keeps the index a small integer however long the run.
    const first = this.calls & 0xfffff;
    for (let i = 0; i < count; i++) call(first + i);
    this.calls += count;
  }

  /** Logs in bursts for `ms`, then waits for the last line. Times are in milliseconds. */
  async drive(ms, { mayBlock = true } = {}) {
    const { logger } = this;
    const size = logger.burst ?? this.workload.burst ?? BURST;
    const hold = (mayBlock ? logger.room : (logger.headroom ?? logger.room)) ?? (() => {});
    const first = this.calls;
    const start = performance.now();
    let inside = 0;
    let now = start;
    do {
      const before = performance.now();
      this.burst(size);
      now = performance.now();
      inside += now - before;
      await turn();
      const held = hold(this.calls);
      if (held) await held;
    } while (now - start < ms);
    await logger.settle();
    return { calls: this.calls - first, inside, elapsed: performance.now() - start };
  }

  /** Logs for at least `ms`, and then for as long as the logger is still getting faster. */
  async warmUp(ms) {
    // This waits for threads to start.
    await this.drive(0);
    let best = 0;
    for (let slice = 1; slice <= MOST_SLICES; slice++) {
      const { calls, elapsed } = await this.drive(ms / LEAST_SLICES, { mayBlock: slice % 2 === 1 });
      if (slice >= LEAST_SLICES && calls / elapsed <= 1.15 * best) return;
      best = Math.max(best, calls / elapsed);
    }
  }
}
