import { atLeast, atMost } from '../report/targets.mjs';
import { belowPino, COST_COLUMNS, costCases } from './cost.mjs';
import { PINO } from './loggers.mjs';

const OURS = ['ringlog', 'ringlog-pino'];
const SIZES = [
  ['text-200', 'text-2000'],
  ['fields-5', 'fields-50'],
];

export const features = {
  name: 'features',
  cases: [
    // A disabled call reaches no destination, so one of pino's modes stands for all.
    ...costCases('disabled', [...OURS, 'pino-sync', 'empty-loop'], { warmMs: 60, ms: 50 }),
    ...costCases('child', [...OURS, ...PINO], { ms: 100 }),
    ...SIZES.flat().flatMap((workload) => [
      ...costCases(workload, ['plain-writes'], { rounds: 1 }),
      ...costCases(workload, ['ringlog'], { rounds: 2, ms: 100 }),
    ]),
  ],
  columns: COST_COLUMNS,
  targets: (figures) => [
    ...OURS.flatMap((logger) => [
      atMost(
        1,
        `disabled call: ${logger} to pino`,
        figures.of('disabled', logger, 'callerNs'),
        figures.of('disabled', 'pino-sync', 'callerNs'),
      ),
      atLeast(
        2,
        `child() and two calls: pino to ${logger}`,
        ...belowPino(figures, 'child', 'callerNs', logger),
      ),
    ]),
    ...SIZES.flatMap((pair) => {
      const [usual, tenfold] = pair;
      const both = (metric) => [tenfold, usual].map((workload) => figures.of(workload, 'ringlog', metric));
      return [
        atMost(10, `linear caller's time: ${tenfold} to ${usual}`, ...both('callerNs')),
        atMost(10, `linear total CPU: ${tenfold} to ${usual}`, ...both('cpuNs')),
      ];
    }),
  ],
};
