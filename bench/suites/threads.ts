import { costCases } from './cost.js';
import { casesOf, PINO } from './loggers.js';
import type { Suite } from './suite.js';

const spec = { probe: 'threads', workload: 'parameters', ms: 200, rounds: 1 } as const;

export const threads: Suite = {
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
  targets: () => [],
};
