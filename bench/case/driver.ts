import { resolve } from 'node:path';
import type { Spec } from './spec.js';
import type { Call, Workload } from './workloads/workload.js';

export const FILE = resolve('app.log');
export const NAME = 'http.server';

/** One logger, set up for one workload. */
export interface Driver {
  call: Call;
  /** A logger with pino's interface, for a server's framework. */
  log?: object;
  /** Calls `logSome` until the logger's own thread does the writing. */
  ready?: (logSome: () => void) => Promise<void>;
  /** Back-pressure: returns a promise if the logger has too much unwritten to take more. */
  room?: (calls: number) => Promise<unknown> | undefined;
  /** The same, early enough that no call will block. */
  headroom?: (calls: number) => Promise<unknown> | undefined;
  /** Resolves when the lines so far are with the operating system. */
  settle(): unknown;
  close(): unknown;
  /** Runs with values that every line must carry. */
  within?<T>(context: Record<string, string>, run: () => T): T;
  /** Starts or stops a `HeapWatch` on the logger's own thread. */
  mark?(): void;
  /** False for a floor that has no file. */
  writes?: boolean;
  /** A floor's own number of calls in a burst. */
  burst?: number;
}

/** Each module of loggers/ imports its library only in `open`, so that the import can be timed. */
export interface LoggerModule {
  open(spec: Spec, workload: Workload): Driver | Promise<Driver>;
}

export function callOf<Log>(idiom: ((log: Log) => Call) | undefined, log: Log): Call {
  if (idiom === undefined) throw new Error('the workload is not written for this logger');
  return idiom(log);
}
