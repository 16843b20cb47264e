import { millis, ringlogAndPino, texts, url, withText } from './values.js';
import type { Call, Workload } from './workload.js';

const SITES = 256;

/** The source of one call. Each site has its own message, and most have their own shape of object. */
function siteSource(site: number, [text, number]: string[]): string {
  const values = ['url(i)', 'millis(i)', 'i / 7', 'true', 'null', '{ id: i }', '[1, i]'];
  const entries = Array.from({ length: 1 + (site % 6) }, (_, k) => {
    return `key${(site * 7 + k * 13) % 101}: ${values[(site + k) % values.length]}`;
  });
  const argumentLists = [
    `'Step ${site} is done'`,
    `'Step ${site} of ${text} took ${number} ms', url(i), millis(i)`,
    `{ ${entries} }, 'Step ${site}'`,
    `{ ${entries} }, 'Step ${site} of ${text}', url(i)`,
  ];
  return `log.${site % 5 === 0 ? 'warn' : 'info'}(${argumentLists[site % 4]})`;
}

/** Compiled from text, because closures of one function would share a single call site. */
function manySites(placeholders: string[]): (log: unknown) => Call {
  return (log) => {
    const sources = Array.from({ length: SITES }, (_, site) => `(i) => ${siteSource(site, placeholders)}`);
    const sites: Call[] = new Function('log', 'url', 'millis', `return [${sources}];`)(log, url, millis);
    return (i) => sites[i % SITES](i);
  };
}

const request = (i: number): object => ({
  req: { method: 'GET', url: url(i), headers: { host: 'example.com', accept: 'application/json' } },
  user: { id: i, roles: ['reader', 'editor'] },
  res: { status: 200, ms: millis(i) },
});

/** Made beforehand: capturing a stack costs more than logging it, and the same for every logger. */
function errors(): (i: number) => Error {
  const all = Array.from({ length: 16 }, (_, i) => {
    return Object.assign(new Error(`Order ${i} was refused`), { code: 'E_REFUSED' });
  });
  return (i) => all[i & 15];
}
const error = errors();

export const VARIED: Record<string, Workload> = {
  doubles: {
    ringlog: (log) => (i) => log.info('Load {} after {} s', i / 7, i * 0.001),
    pino: (log) => (i) => log.info('Load %d after %d s', i / 7, i * 0.001),
  },
  template: ringlogAndPino((log) => (i) => log.info(`GET ${url(i)} was request ${i}`)),
  long: { bytes: 2200, ...withText(texts(1000)) },
  'non-ascii': { bytes: 512, ...withText(texts(80, 'Größe заказа 注文を受け付けました ')) },
  nested: { bytes: 512, ...ringlogAndPino((log) => (i) => log.info(request(i), 'Request completed')) },
  context: {
    context: { requestId: '7f3c9a2e-51d4-4b6a-9e0f-2c8d1a7b3e55', user: 'u-20417' },
    ...ringlogAndPino((log) => () => log.info('Request completed without errors')),
  },
  error: {
    bytes: 4096,
    ringlog: (log) => (i) => log.error('Order failed', error(i)),
    pino: (log) => (i) => log.error(error(i), 'Order failed'),
  },
  mixed: { ringlog: manySites(['{}', '{}']), pino: manySites(['%s', '%d']) },
};
