import { atLeast } from '../report/targets.js';
import { costCases } from './cost.js';
import { PATTERN } from './loggers.js';
import type { Suite } from './suite.js';

const WORKLOADS = ['constant', 'parameters'];
const USUAL = ['log4j-Timeout', 'log4j-Sleep', 'log4j-Yield'];
const IN_LONG_RUNS = ['log4j-BusySpin'];
export const LOG4J = [...USUAL, ...IN_LONG_RUNS];

export const log4j: Suite = {
  name: 'log4j',
  cases: WORKLOADS.flatMap((workload) => [
    ...costCases(workload, ['plain-writes', 'ringlog', ...USUAL], { pattern: PATTERN, ms: 250 }),
    ...costCases(workload, IN_LONG_RUNS, { ms: 250, longOnly: true }),
  ]),
  targets(figures) {
    return WORKLOADS.flatMap((workload) => {
      return [
        atLeast(
          2,
          `${workload}: caller's time, Log4j to ringlog`,
          figures.lowest(workload, LOG4J, 'callerNs'),
          figures.of(workload, 'ringlog', 'callerNs'),
        ),
        atLeast(
          2.5,
          `${workload}: lines a second, ringlog to Log4j`,
          figures.of(workload, 'ringlog', 'linesPerSecond'),
          figures.highest(workload, LOG4J, 'linesPerSecond'),
        ),
      ];
    });
  },
};
