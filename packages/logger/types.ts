import type { Marker } from './marker.js';

export type LevelName = 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal';

/** A standard or custom level's name, in any letter case, or its number. */
export type LevelInput = LevelName | (string & {}) | number;

/**
 * Takes, each optional: a marker; an object of fields or an Error; the message; a parameter for each `{}`
 * in it; and then an Error or more fields. A function stands for its result, and is called only when the
 * level is enabled. It never throws.
 */
export interface LogMethod {
  (message: string, ...parameters: unknown[]): void;
  (fields: object, message?: string, ...parameters: unknown[]): void;
  (...args: unknown[]): void;
}

export interface Logger {
  /** Dotted; the root's is empty. */
  readonly name: string;
  /**
   * The level in effect, in lower case. On a logger from `getLogger`, setting it is `setLevel` for its name. On a
   * child it holds for that child and the children that it makes afterwards. Null undoes it, and an unknown level throws.
   */
  get level(): string;
  set level(level: LevelInput | null);
  trace: LogMethod;
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
  /** Returns only once the event is written. */
  fatal: LogMethod;
  /** Logs at any level, custom ones too. An unknown name is reported once, and the event is logged as info. */
  log(level: LevelInput, ...args: unknown[]): void;
  isEnabled(level: LevelInput, marker?: Marker): boolean;
  /** A logger of the same name whose events all carry `bindings`, as they are now. A `level` is the child's own. */
  child(bindings: object, options?: { readonly level?: LevelInput }): Logger;
  /** Logs `Enter`, and then the message if given, at trace with the marker ENTER. */
  traceEntry(message?: string, ...parameters: unknown[]): void;
  /** Logs `Exit` at trace with the marker EXIT, and returns `result`. */
  traceExit(): void;
  traceExit<T>(result: T): T;
  traceExit<T>(message: string, result: T): T;
}
