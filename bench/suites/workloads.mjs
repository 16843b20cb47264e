import { VARIED } from '../case/workloads/varied.mjs';
import { atLeast } from '../report/targets.mjs';
import { belowPino, COST_COLUMNS, costCases, cpuTarget } from './cost.mjs';
import { PINO } from './loggers.mjs';

const NAMES = Object.keys(VARIED);

export const workloads = {
  name: 'workloads',
  cases: NAMES.flatMap((workload) => {
    // Hundreds of call sites take longer to compile.
    const warmMs = workload === 'mixed' ? 600 : 200;
    return costCases(workload, ['plain-writes', 'ringlog', ...PINO], { rounds: 2, ms: 100, warmMs });
  }),
  columns: COST_COLUMNS,
  targets: (figures) =>
    NAMES.flatMap((workload) => [
      atLeast(1, `${workload}: caller's time, pino to ringlog`, ...belowPino(figures, workload, 'callerNs')),
      cpuTarget(figures, workload),
    ]),
};
