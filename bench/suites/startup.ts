import { atMost } from '../report/targets.js';
import { casesOf, OTHER_PEERS, OURS } from './loggers.js';
import type { Suite } from './suite.js';

const spec = { probe: 'startup', workload: 'constant', warmMs: 0, ms: 0 } as const;

export const startup: Suite = {
  name: 'startup',
  cases: [
    ...casesOf('first-line', [...OURS, 'pino-sync'], { ...spec, rounds: 9 }),
    // pino's buffered and async modes would hold a single line back.
    ...casesOf('first-line', ['ringlog-sync', 'pino-worker', ...OTHER_PEERS], spec),
  ],
  targets(figures) {
    const written = (logger: string): number => figures.of('first-line', logger, 'writtenMs');
    return OURS.map((logger) =>
      atMost(1.3, `import to first line: ${logger} to pino's default`, written(logger), written('pino-sync')),
    );
  },
};
