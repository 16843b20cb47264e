import { atLeast, atMost } from '../report/targets.js';
import { belowPino, costCases, cpuTarget } from './cost.js';
import { OTHER_PEERS, OURS, PINO } from './loggers.js';
import type { Suite } from './suite.js';

const GOALS = {
  constant: { loop: 10, bursts: 8, lines: 10 },
  parameters: { loop: 8, bursts: 7, lines: 8 },
  fields: { loop: 6, bursts: 6, lines: 7 },
};
const pausedMs = 250;
/** Unbuffered, pino is several times slower than in its best mode, so one round of that is enough. */
const SLOWEST = 'pino-sync';
const CONTENDERS = [...OURS, ...PINO.filter((mode) => mode !== SLOWEST)];

export const calls: Suite = {
  name: 'calls',
  cases: [
    ...Object.keys(GOALS).flatMap((workload) => [
      ...costCases(workload, CONTENDERS, { pausedMs }),
      ...costCases(workload, [SLOWEST], { pausedMs, rounds: 1 }),
      ...costCases(workload, ['plain-writes', ...OTHER_PEERS], { rounds: 1 }),
    ]),
    ...costCases('floor', ['clock-and-claim'], { workload: 'constant', ms: 100, pausedMs }),
    ...costCases('floor', ['clock', 'empty-loop'], { workload: 'constant', rounds: 1, ms: 100 }),
  ],
  targets: (figures) =>
    Object.entries(GOALS).flatMap(([workload, goal]) => [
      atLeast(
        goal.loop,
        `${workload}: caller in a hot loop, pino to ringlog`,
        ...belowPino(figures, workload, 'callerNs'),
      ),
      atLeast(
        goal.bursts,
        `${workload}: caller in bursts, pino to ringlog`,
        ...belowPino(figures, workload, 'burstNs'),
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
