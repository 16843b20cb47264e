// The three workloads that every logger runs. Log4jCase.java has the first two.
import { millis, ringlogAndPino, url } from './values.js';
import type { Call, Workload } from './workload.js';

const constant =
  (log: { info(message: string): unknown }): Call =>
  () =>
    log.info('Request completed without errors');

const fields = (i: number) => ({
  method: 'GET',
  url: url(i),
  status: 200,
  ms: millis(i),
  cached: (i & 1) === 0,
});

export const BASIC: Record<string, Workload> = {
  constant: { ...ringlogAndPino(constant), winston: constant, log4js: constant, logtape: constant },

  parameters: {
    ringlog: (log) => (i) => log.info('GET {} took {} ms', url(i), millis(i)),
    pino: (log) => (i) => log.info('GET %s took %d ms', url(i), millis(i)),
    winston: (log) => (i) => log.info(`GET ${url(i)} took ${millis(i)} ms`),
    log4js: (log) => (i) => log.info('GET %s took %d ms', url(i), millis(i)),
    logtape: (log) => (i) => log.info`GET ${url(i)} took ${millis(i)} ms`,
  },

  fields: {
    ...ringlogAndPino((log) => (i) => log.info(fields(i), 'Request completed')),
    winston: (log) => (i) => log.info('Request completed', fields(i)),
    log4js: (log) => (i) => log.info('Request completed %j', fields(i)),
    logtape: (log) => (i) => log.info('Request completed', fields(i)),
  },

  /** The same five fields without the garbage of the caller's own literal. */
  'reused-fields': ringlogAndPino((log) => {
    const reused = fields(0);
    return (i) => {
      reused.url = url(i);
      reused.ms = millis(i);
      reused.cached = (i & 1) === 0;
      log.info(reused, 'Request completed');
    };
  }),
};
