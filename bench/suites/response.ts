import type { Case } from '../harness/plan.js';
import { atLeast, atMost, either, limit } from '../report/targets.js';
import { casesOf, OTHER_PEERS, PINO, STRATEGIES } from './loggers.js';
import type { Suite } from './suite.js';

export const TARGET_RATES = ['100k', '300k'];
export const RATES = ['1k', ...TARGET_RATES, '600k', '800k', '1600k', '3200k', '6400k'];
export const MODES = ['ringlog-sync', 'ringlog-classic', 'ringlog-sync-classic'];
/** Lines on their way to the file are no backlog. This allows 5 ms of them at 800,000 a second. */
const IN_FLIGHT = 4000;

function paced(rate: string, loggers: string[], more?: Partial<Case>): Case[] {
  const spec = { probe: 'response', workload: 'parameters', warmMs: 240, ms: 500, rounds: 1 } as const;
  return casesOf(rate, loggers, { ...spec, rate: Number.parseInt(rate, 10) * 1e3, ...more });
}

/** With turns of the event loop, which the peers need. */
function turning(rate: string, loggers: string[], more?: Partial<Case>): Case[] {
  return paced(rate, loggers, { ...more, turns: true }).map((one) => ({ ...one, id: `${one.id}+turns` }));
}

export const withTurns = (name: string): string => `${name}+turns`;
const BASE = ['empty-loop', 'ringlog'];

export const response: Suite = {
  name: 'response',
  cases: [
    ...paced('1k', BASE, { ms: 1000 }),
    ...turning('1k', PINO, { ms: 1000 }),
    ...TARGET_RATES.flatMap((rate) => [
      ...paced(rate, BASE, { rounds: 3 }),
      ...turning(rate, ['ringlog', ...PINO], { rounds: 3 }),
      ...turning(rate, ['empty-loop']),
      ...paced(rate, [...MODES, ...STRATEGIES, 'log4j-Yield'], { longOnly: rate !== '100k' }),
      ...turning(rate, OTHER_PEERS, { longOnly: rate !== '100k' }),
    ]),
    ...['600k', '800k'].flatMap((rate) => [
      ...paced(rate, ['empty-loop']),
      ...paced(rate, ['ringlog'], rate === '800k' ? { ms: 1500, rounds: 3 } : {}),
      ...turning(rate, PINO),
      ...paced(rate, [...MODES, ...STRATEGIES, 'log4j-Yield'], { longOnly: true }),
    ]),
    ...['1600k', '3200k', '6400k'].flatMap((rate) => paced(rate, ['ringlog'])),
  ],
  targets: (figures) => [
    ...TARGET_RATES.flatMap((rate) =>
      ['p99', 'p99.9'].map((p) => {
        const pino = figures.lowest(rate, PINO.map(withTurns), p);
        const of = (logger: string): number => figures.of(rate, logger, p);
        return either(
          `${p} at ${rate}: pino to ringlog, or ringlog to the empty loop`,
          atLeast(10, '', pino, of(withTurns('ringlog'))),
          atMost(2, '', of('ringlog'), of('empty-loop')),
        );
      }),
    ),
    limit(IN_FLIGHT, '800k: events unwritten at the end', figures.of('800k', 'ringlog', 'backlog')),
  ],
};
