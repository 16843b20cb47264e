import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Metrics, Outcome, Spec } from '../case/spec.js';
import { CaseProcess, nodeCommand, type RunOptions } from './case-process.js';
import { javaCommand } from './java.js';
import { readPercentiles } from './percentiles.js';
import { startSink } from './sink.js';

/** Only a hang takes this much longer than planned. */
const GRACE_MS = 90_000;
const FREE_EVERY_MS = 500;

/**
 * Runs one case once, in a new process, and returns its metrics.
 * Throws unless the lines that arrived are as many as its calls should have made.
 */
export async function runCase(spec: Spec, options: RunOptions = {}): Promise<Metrics> {
  const sink = spec.appender === 'Socket' ? await startSink() : undefined;
  const command =
    spec.library === 'log4j'
      ? javaCommand(spec)
      : nodeCommand('main.js', { ...spec, port: sink?.port }, options);
  const timeout = Math.ceil(4 * (spec.warmMs + spec.ms)) + GRACE_MS;
  const running = new CaseProcess(command, spec, { timeout, signal: options.signal });
  const { folder, files } = running;
  const reclaim = (): void => {
    files.update();
    files.free();
  };
  // Only where no time is measured: this takes a core's time from the case.
  const reclaiming = spec.probe === 'garbage' ? setInterval(reclaim, FREE_EVERY_MS) : undefined;
  try {
    await running.ended;
    await sink?.close();
    const { lines, metrics }: Outcome = JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));
    const percentiles = spec.probe === 'response' && readPercentiles(join(folder, 'times.f32'));
    return { ...metrics, ...running.checkLines(lines, sink), ...percentiles };
  } finally {
    clearInterval(reclaiming);
    await sink?.close();
    await running.remove();
  }
}
