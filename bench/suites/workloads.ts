import { VARIED } from '../case/workloads/varied.js';
import { atLeast, atMost } from '../report/targets.js';
import { belowPino, costCases, cpuTarget } from './cost.js';
import { PINO } from './loggers.js';
import type { Suite } from './suite.js';

const NAMES = Object.keys(VARIED);
/** For the other workloads it is enough to cost the caller less than pino does. */
const CALLER_GOALS: Record<string, number | undefined> = { nested: 5, mixed: 5, error: 5 };

export const workloads: Suite = {
  name: 'workloads',
  cases: NAMES.flatMap((workload) => {
    // Hundreds of call sites take longer to compile.
    const warmMs = workload === 'mixed' ? 600 : 200;
    const rounds = workload in CALLER_GOALS || workload === 'long' ? 3 : 1;
    return costCases(workload, ['plain-writes', 'ringlog', ...PINO], { rounds, ms: 100, warmMs });
  }),
  targets: (figures) => [
    ...NAMES.flatMap((workload) => [
      atLeast(
        CALLER_GOALS[workload] ?? 1,
        `${workload}: caller's time, pino to ringlog`,
        ...belowPino(figures, workload, 'callerNs'),
      ),
      cpuTarget(figures, workload),
    ]),
    atMost(
      2.5,
      'long: total CPU, ringlog to plain writes',
      figures.of('long', 'ringlog', 'cpuNs'),
      figures.of('long', 'plain-writes', 'cpuNs'),
    ),
  ],
};
