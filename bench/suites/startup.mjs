import { atMost } from '../report/targets.mjs';
import { casesOf, OTHER_PEERS } from './loggers.mjs';

const OURS = ['ringlog', 'ringlog-pino'];
const spec = { probe: 'startup', workload: 'constant', warmMs: 0, ms: 0 };

export const startup = {
  name: 'startup',
  cases: [
    ...casesOf('first-line', [...OURS, 'pino-worker'], { ...spec, rounds: 7 }),
    // pino's async mode would hold a single line back.
    ...casesOf('first-line', ['ringlog-sync', 'pino-sync', ...OTHER_PEERS], spec),
  ],
  columns: [
    { title: 'Call returned, ms', metric: 'returnedMs', spread: true },
    { title: 'Line written, ms', metric: 'writtenMs', spread: true },
  ],
  targets(figures) {
    const written = (logger) => figures.of('first-line', logger, 'writtenMs');
    return OURS.map((logger) =>
      atMost(1, `import to first line: ${logger} to pino's worker`, written(logger), written('pino-worker')),
    );
  },
};
