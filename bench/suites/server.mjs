import { atLeast } from '../report/targets.mjs';
import { casesOf, PINO } from './loggers.mjs';

// With a shorter warm-up every case is still getting faster while it is measured.
const spec = { probe: 'server', workload: 'constant', warmMs: 3000, ms: 2000 };

export const server = {
  name: 'server',
  cases: casesOf('fastify', ['no-logging', 'ringlog-pino', ...PINO], spec),
  columns: [
    { title: 'Requests/s', metric: 'requestsPerSecond', spread: true },
    { title: 'p99, ms', metric: 'p99Ms', spread: true },
  ],
  targets(figures) {
    const rate = (logger) => figures.of('fastify', logger, 'requestsPerSecond');
    const pino = figures.highest('fastify', PINO, 'requestsPerSecond');
    const cost = rate('no-logging') - pino;
    const name = 'Fastify: requests a second won back, to those that pino costs';
    // If logging seems to cost nothing, the run was too noisy to say.
    return [atLeast(0.5, name, rate('ringlog-pino') - pino, cost > 0 ? cost : Number.NaN)];
  },
};
