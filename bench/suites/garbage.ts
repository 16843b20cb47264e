import type { Case } from '../harness/plan.js';
import { limit, type Target } from '../report/targets.js';
import { casesOf, OTHER_PEERS, PATTERN, PINO } from './loggers.js';
import type { Suite } from './suite.js';

const FULL_MS = 12_000;
const WORKLOADS = ['constant', 'parameters', 'reused-fields'];
const MODES = ['ringlog-pino', 'ringlog-sync', 'ringlog-low-garbage', 'ringlog-classic'];

function garbageCases(workload: string, loggers: string[], more?: Partial<Case>): Case[] {
  const spec = { probe: 'garbage', workload, pattern: PATTERN, warmMs: 300, ms: 500, rounds: 1 } as const;
  return casesOf(workload, loggers, { ...spec, long: { ms: FULL_MS, rounds: 1 }, ...more });
}

export const garbage: Suite = {
  name: 'garbage',
  cases: [
    ...WORKLOADS.flatMap((workload) =>
      garbageCases(workload, ['ringlog'], { warmMs: 1000, ms: FULL_MS, quick: { ms: 1000 } }),
    ),
    ...garbageCases('fields', ['ringlog']),
    ...garbageCases('parameters', ['ringlog-journal'], { warmMs: 600, ms: 2000 }),
    // Nothing holds this caller back, so the window must fit the appender's buffer.
    ...garbageCases('parameters', ['ringlog-socket'], {
      warmMs: 600,
      ms: 1000,
      long: { ms: 2000, rounds: 1 },
    }),
    ...garbageCases('parameters', [...MODES, 'log4j-Yield']),
    ...garbageCases('parameters', [...PINO, ...OTHER_PEERS, 'empty-loop'], { turns: true }),
  ],
  targets(figures) {
    const clean = (name: string, workload: string, logger: string, threads: string[]): Target[] => {
      const total = (metric: string): number =>
        threads.reduce((sum, one) => sum + figures.of(workload, logger, one + metric), 0);
      return [
        limit(0, `${name}: collections`, total('Collections')),
        limit(0.1, `${name}: bytes a call`, total('Bytes')),
      ];
    };
    const both = ['caller', 'drain'];
    return [
      ...WORKLOADS.flatMap((workload) => clean(`${workload}, both threads`, workload, 'ringlog', both)),
      ...clean('journal, both threads', 'parameters', 'ringlog-journal', both),
      ...clean('Socket, caller', 'parameters', 'ringlog-socket', ['caller']),
      ...clean('ringlog/pino, caller', 'parameters', 'ringlog-pino', ['caller']),
    ];
  },
};
