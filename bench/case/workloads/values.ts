import type { Call, CommonLogger, Workload } from './workload.js';

/** A string as a server gets it from a parser: flat, where `+` and templates would make a rope. */
export function flat(text: string): string {
  return Buffer.from(text).toString();
}

const URLS = Array.from({ length: 1024 }, (_, i) => flat(`/api/users/${10_000 + i * 37}/orders`));

export const url = (i: number): string => URLS[i & 1023];
export const millis = (i: number): number => i % 997;

/** Sixteen different texts of `length` characters, as a function of the index. */
export function texts(
  length: number,
  words = 'the request was passed to the next server in line and ',
): (i: number) => string {
  const all = Array.from({ length: 16 }, (_, i) => flat(`${i} `.padEnd(length, words)));
  return (i) => all[i & 15];
}

/** For calls that are written alike in both. */
export function ringlogAndPino(make: (log: CommonLogger) => Call): Workload {
  return { ringlog: make, pino: make };
}

/** A message with one string parameter. */
export function withText(text: (i: number) => string): Workload {
  return {
    ringlog: (log) => (i) => log.info('Received {}', text(i)),
    pino: (log) => (i) => log.info('Received %s', text(i)),
  };
}
