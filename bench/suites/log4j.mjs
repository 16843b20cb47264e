import { atLeast } from '../report/targets.mjs';
import { COST_COLUMNS, costCases } from './cost.mjs';
import { PATTERN } from './loggers.mjs';

const WORKLOADS = ['constant', 'parameters'];
const USUAL = ['log4j-Timeout', 'log4j-Sleep', 'log4j-Yield'];
const IN_LONG_RUNS = ['log4j-BusySpin'];

export const log4j = {
  name: 'log4j',
  cases: WORKLOADS.flatMap((workload) => [
    ...costCases(workload, ['plain-writes', 'ringlog', ...USUAL], { pattern: PATTERN, ms: 250 }),
    ...costCases(workload, IN_LONG_RUNS, { ms: 250, longOnly: true }),
  ]),
  columns: COST_COLUMNS,
  targets(figures) {
    return WORKLOADS.flatMap((workload) => {
      const strategies = [...USUAL, ...IN_LONG_RUNS.filter((name) => figures.has(workload, name))];
      return [
        atLeast(
          1.5,
          `${workload}: caller's time, Log4j to ringlog`,
          figures.lowest(workload, strategies, 'callerNs'),
          figures.of(workload, 'ringlog', 'callerNs'),
        ),
        atLeast(
          1.5,
          `${workload}: lines a second, ringlog to Log4j`,
          figures.of(workload, 'ringlog', 'linesPerSecond'),
          figures.highest(workload, strategies, 'linesPerSecond'),
        ),
      ];
    });
  },
};
