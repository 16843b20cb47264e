// Allocation, collections and pauses while logging flat out, on the caller and on the logger's own thread.
import { readFileSync } from 'node:fs';
import heapWatch from '../heap-watch.cjs';
import type { Garbage, Metrics, Outcome, Spec } from '../spec.js';
import { Subject } from '../subject.js';

const { HeapWatch, THREAD_REPORT } = heapWatch;

/** Warm-up windows. They take the same path as the real one, so that it meets no cold code. */
const REHEARSALS = 4;
/** Looks at the clock are so rare that their garbage stays far below a thousandth of a byte a call. */
const BURSTS_PER_LOOK = 200;
const BURST = 500;

interface Window {
  garbage: Garbage;
  seconds: number;
  calls: number;
}

function flatOut(subject: Subject, ms: number): void {
  const end = Date.now() + ms;
  do for (let i = 0; i < BURSTS_PER_LOOK; i++) subject.burst(BURST);
  while (Date.now() < end);
}

async function watchedWindow(subject: Subject, ms: number, turns = false): Promise<Window> {
  const { logger } = subject;
  const first = subject.calls;
  const start = performance.now();
  logger.mark?.();
  const watch = new HeapWatch();
  if (turns) await subject.drive(ms);
  else flatOut(subject, ms);
  const garbage = watch.stop();
  const seconds = (performance.now() - start) / 1e3;
  logger.mark?.();
  await logger.settle();
  return { garbage, seconds, calls: subject.calls - first };
}

function metricsOf(
  thread: string,
  { bytes, collections, pauseMs }: Garbage,
  { calls, seconds }: Window,
): Metrics {
  return {
    [`${thread}Bytes`]: bytes / calls,
    [`${thread}MbPerSecond`]: bytes / 2 ** 20 / seconds,
    [`${thread}Collections`]: collections,
    [`${thread}PauseMs`]: pauseMs,
  };
}

export async function measure(spec: Spec): Promise<Outcome> {
  const subject = await Subject.open(spec);
  await subject.start();
  for (let i = 0; i < REHEARSALS; i++) await watchedWindow(subject, spec.warmMs / REHEARSALS, spec.turns);
  const window = await watchedWindow(subject, spec.ms, spec.turns);
  await subject.logger.close();
  const { garbage, seconds, calls } = window;
  const metrics = { seconds, calls, ...metricsOf('caller', garbage, window) };
  if (subject.logger.mark) {
    Object.assign(metrics, metricsOf('drain', JSON.parse(readFileSync(THREAD_REPORT, 'utf8')), window));
  }
  return { lines: subject.lines, metrics };
}
