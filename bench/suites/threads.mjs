import { COST_COLUMNS, costCases } from './cost.mjs';
import { casesOf, PINO } from './loggers.mjs';

const spec = { probe: 'threads', workload: 'parameters', ms: 200, rounds: 1 };

export const threads = {
  name: 'threads',
  cases: [
    ...costCases('floor', ['plain-writes'], { workload: 'parameters', rounds: 1 }),
    ...[1, 2, 4].flatMap((count) =>
      casesOf(`${count}-threads`, ['ringlog', ...PINO], {
        ...spec,
        threads: count,
        warmMs: 150 * count + 50,
      }),
    ),
  ],
  columns: COST_COLUMNS,
  targets: () => [],
};
