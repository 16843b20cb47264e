import type { LogEvent } from '../../layouts/index.js';

/** An event as the appender's layout writes it. The layout runs only if this is read. Valid only during the call. */
export interface EncodedEvent {
  /** A reused buffer that starts with the event's bytes, and is longer than they are. */
  readonly bytes: Uint8Array;
  readonly length: number;
  /** The bytes as text. Allocates. */
  toString(): string;
}

/**
 * Your own appender, which runs on the drain thread. Any method may return a promise: the thread then turns
 * its event loop, and `flush()` and exit wait. A throw or a rejection is reported, and its events count as lost.
 */
export interface CustomAppender {
  append(event: LogEvent, encoded: EncodedEvent): unknown;
  /** Ends a batch of events. */
  flush?(): unknown;
  /** Called once, after the last batch. */
  close?(): unknown;
}

/** The default export of an appender's module. It gets the configuration's `options`. */
export type AppenderFactory<Options = unknown> = (options: Options) => CustomAppender;
