import { limit } from '../report/targets.mjs';
import { casesOf, OTHER_PEERS, PATTERN, PINO } from './loggers.mjs';

const FULL_MS = 12_000;
const WORKLOADS = ['constant', 'parameters', 'reused-fields'];
const MODES = ['ringlog-pino', 'ringlog-sync', 'ringlog-low-garbage', 'ringlog-classic'];

function garbageCases(workload, loggers, more) {
  const spec = { probe: 'garbage', workload, pattern: PATTERN, warmMs: 300, ms: 500, rounds: 1 };
  return casesOf(workload, loggers, { ...spec, long: { ms: FULL_MS, rounds: 1 }, ...more });
}

const threadColumns = (thread, name) => [
  { title: `${name}, B/call`, metric: `${thread}Bytes` },
  { title: 'MB/s', metric: `${thread}MbPerSecond` },
  { title: 'GCs', metric: `${thread}Collections` },
  { title: 'Pause, ms', metric: `${thread}PauseMs` },
];

export const garbage = {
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
  columns: [
    { title: 'Seconds', metric: 'seconds' },
    { title: 'Calls', metric: 'calls' },
    ...threadColumns('caller', 'Caller'),
    ...threadColumns('drain', 'Own thread'),
  ],
  targets(figures) {
    const clean = (name, workload, logger, threads) => {
      const total = (metric) =>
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
