import { limit } from '../report/targets.js';
import { casesOf, OTHER_PEERS, PINO, STRATEGIES } from './loggers.js';
import type { Suite } from './suite.js';

const spec = { probe: 'footprint', workload: 'parameters', warmMs: 300, ms: 300 } as const;
/** Megabytes above bare Node, by its version: what release 0.1.0 took, rounded up. */
const RESIDENT_LIMITS: Record<number, number | undefined> = { 20: 40, 24: 49 };

export const footprint: Suite = {
  name: 'footprint',
  cases: [
    ...casesOf('idle', ['ringlog'], { ...spec, warmMs: 500, ms: 2000 }),
    ...casesOf('idle', ['no-logging', 'ringlog-pino', ...PINO], spec),
    ...casesOf('idle', STRATEGIES, { ...spec, rounds: 1 }),
    ...casesOf('idle', OTHER_PEERS, { ...spec, rounds: 1, longOnly: true }),
  ],
  targets(figures) {
    const resident = (logger: string): number => figures.of('idle', logger, 'residentMb');
    const most = RESIDENT_LIMITS[figures.nodeMajor];
    return [
      ...(most
        ? [limit(most, 'resident MB above bare Node', resident('ringlog') - resident('no-logging'))]
        : []),
      limit(0.5, 'idle CPU, % of a core', figures.of('idle', 'ringlog', 'idlePercent')),
    ];
  },
};
