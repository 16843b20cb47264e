// Resident memory after logging flat out, and then CPU time while nothing is logged.
import { setTimeout as sleep } from 'node:timers/promises';
import { cpuTime } from '../clock.js';
import type { Outcome, Spec } from '../spec.js';
import { Subject } from '../subject.js';

const COOL_DOWN_MS = 300;

export async function measure(spec: Spec): Promise<Outcome> {
  const subject = await Subject.open(spec);
  if (subject.logger.writes !== false) await subject.warmUp(spec.warmMs);
  const residentMb = process.memoryUsage.rss() / 2 ** 20;
  await sleep(COOL_DOWN_MS);
  const cpu = cpuTime();
  const start = performance.now();
  await sleep(spec.ms);
  const idlePercent = (100 * (cpuTime() - cpu)) / (performance.now() - start);
  await subject.logger.close();
  return { lines: subject.lines, metrics: { residentMb, idlePercent } };
}
