import type { Logger as LogTapeLogger } from '@logtape/logtape';
import type { Logger as Log4jsLogger } from 'log4js';
import type { Logger } from 'ringlog';
import type { Logger as WinstonLogger } from 'winston';

/** Makes one log call. It gets a running index. */
export type Call = (i: number) => void;

/** The calls that are written alike for ringlog and for pino. */
export interface CommonLogger {
  info(message: string): void;
  info(fields: object, message: string): void;
  child(bindings: Record<string, unknown>): CommonLogger;
}

/** What the workloads use of pino and of `ringlog/pino`. */
export interface PinoLogger extends CommonLogger {
  info(message: string, ...parameters: unknown[]): void;
  info(fields: object, message: string): void;
  debug(message: string, ...parameters: unknown[]): void;
  error(error: Error, message: string): void;
}

/** A function for each library's idiom, which takes a logger and returns the call. */
export interface Workload {
  ringlog?: (log: Logger) => Call;
  pino?: (log: PinoLogger) => Call;
  winston?: (log: WinstonLogger) => Call;
  log4js?: (log: Log4jsLogger) => Call;
  logtape?: (log: LogTapeLogger) => Call;
  /** The most that one call takes in the ring, if that is over 256. */
  bytes?: number;
  /** The lines that a call makes, if not one. */
  lines?: number;
  /** The calls in a burst, if the usual number would be too short to time. */
  burst?: number;
  /** Values that every line carries. */
  context?: Record<string, string>;
}
