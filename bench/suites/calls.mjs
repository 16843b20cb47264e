import { atLeast, atMost } from '../report/targets.mjs';
import { belowPino, COST_COLUMNS, costCases, cpuTarget } from './cost.mjs';
import { OTHER_PEERS, PINO } from './loggers.mjs';

const GOALS = {
  constant: { caller: 10, lines: 8 },
  parameters: { caller: 8, lines: 6 },
  fields: { caller: 4, lines: 4 },
};

export const calls = {
  name: 'calls',
  cases: [
    ...Object.keys(GOALS).flatMap((workload) => [
      ...costCases(workload, ['plain-writes', 'ringlog-pino', 'ringlog', ...PINO]),
      ...costCases(workload, OTHER_PEERS, { rounds: 1 }),
    ]),
    ...costCases('floor', ['clock', 'empty-loop'], { workload: 'constant', rounds: 1, ms: 100 }),
  ],
  columns: COST_COLUMNS,
  targets: (figures) =>
    Object.entries(GOALS).flatMap(([workload, goal]) => [
      atLeast(
        goal.caller,
        `${workload}: caller's time, pino to ringlog`,
        ...belowPino(figures, workload, 'callerNs'),
      ),
      atLeast(
        goal.lines,
        `${workload}: lines a second, ringlog to pino`,
        figures.of(workload, 'ringlog', 'linesPerSecond'),
        figures.highest(workload, PINO, 'linesPerSecond'),
      ),
      cpuTarget(figures, workload),
      atMost(
        1.2,
        `${workload}: caller's time, ringlog/pino to native`,
        figures.of(workload, 'ringlog-pino', 'callerNs'),
        figures.of(workload, 'ringlog', 'callerNs'),
      ),
    ]),
};
