// What the suites of the caller's time and throughput have in common.
import type { Case } from '../harness/plan.js';
import type { Figures } from '../report/figures.js';
import { atLeast, type Target } from '../report/targets.js';
import { casesOf, PINO } from './loggers.js';

/** Cases named `workload/logger`. */
export function costCases(workload: string, loggers: string[], more?: Partial<Case>): Case[] {
  return casesOf(workload, loggers, { probe: 'calls', workload, warmMs: 200, ms: 200, ...more });
}

/** A cost in pino's best mode, and the same cost in one of ringlog's. */
export function belowPino(
  figures: Figures,
  group: string,
  metric: string,
  logger = 'ringlog',
): [number, number] {
  return [figures.lowest(group, PINO, metric), figures.of(group, logger, metric)];
}

export function cpuTarget(figures: Figures, workload: string): Target {
  return atLeast(1, `${workload}: total CPU, pino to ringlog`, ...belowPino(figures, workload, 'cpuNs'));
}
