import { limit } from '../report/targets.mjs';
import { casesOf, OTHER_PEERS, PINO, STRATEGIES } from './loggers.mjs';

const spec = { probe: 'footprint', workload: 'parameters', warmMs: 300, ms: 300, rounds: 1 };

export const footprint = {
  name: 'footprint',
  cases: [
    ...casesOf('idle', ['ringlog'], { ...spec, warmMs: 500, ms: 4000 }),
    ...casesOf('idle', ['no-logging', ...STRATEGIES, ...PINO], spec),
    ...casesOf('idle', OTHER_PEERS, { ...spec, longOnly: true }),
  ],
  columns: [
    { title: 'Resident, MB', metric: 'residentMb' },
    { title: 'Idle, % of a core', metric: 'idlePercent' },
  ],
  targets(figures) {
    const resident = (logger) => figures.of('idle', logger, 'residentMb');
    return [
      limit(40, 'resident MB above bare Node', resident('ringlog') - resident('no-logging')),
      limit(0.5, 'idle CPU, % of a core', figures.of('idle', 'ringlog', 'idlePercent')),
    ];
  },
};
