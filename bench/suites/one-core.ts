import { costCases } from './cost.js';
import { casesOf, OURS, PINO } from './loggers.js';
import { DROP_INS, FASTIFY } from './servers.js';
import type { Suite } from './suite.js';

/** As in most containers, the logger's thread takes its time from the caller's core. A server's client does not. */
export const oneCore: Suite = {
  name: 'one-core',
  cases: [
    // The compiler's threads share the core too, so warming up takes longer.
    ...costCases('parameters', [...OURS, ...PINO], { oneCore: true, warmMs: 400, pausedMs: 300 }),
    ...casesOf('fastify', DROP_INS, { ...FASTIFY, oneCore: true }),
  ],
  targets: () => [],
};
