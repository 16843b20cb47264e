// What the suites of the caller's time and throughput have in common.
import { atLeast } from '../report/targets.mjs';
import { casesOf, PINO } from './loggers.mjs';

/** Cases named `workload/logger`. */
export function costCases(workload, loggers, more) {
  return casesOf(workload, loggers, { probe: 'calls', workload, warmMs: 200, ms: 200, ...more });
}

export const COST_COLUMNS = [
  { title: 'Caller, ns', metric: 'callerNs', spread: true },
  { title: 'Lines/s', metric: 'linesPerSecond', spread: true },
  { title: 'CPU, ns', metric: 'cpuNs' },
  { title: 'Line, B', metric: 'lineBytes' },
];

/** How many times lower a cost is than in pino's best mode. */
export function belowPino(figures, group, metric, logger = 'ringlog') {
  return [figures.lowest(group, PINO, metric), figures.of(group, logger, metric)];
}

export function cpuTarget(figures, workload) {
  return atLeast(1, `${workload}: total CPU, pino to ringlog`, ...belowPino(figures, workload, 'cpuNs'));
}
