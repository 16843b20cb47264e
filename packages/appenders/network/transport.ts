import type { Batch } from './backlog.js';

/** Carries batches to one collector, one at a time, and connects when it has to. */
export interface Transport {
  /** The collector's address for diagnostics, free of credentials. */
  readonly target: string;
  /** Resolves when the batch needs no further attempt. After a rejection it is offered again. */
  send(batch: Batch): Promise<void>;
  /** Breaks off any attempt. An idle connection may take `grace` milliseconds to end in good order. */
  close(grace: number): Promise<void>;
}

/** What a transport has to say apart from the outcome of an attempt. */
export interface Reporter {
  /** Events that must not be sent again. */
  refused(events: number, reason: string): void;
  /** Something is amiss, but no event is known to be lost. */
  warn(reason: string): void;
}

/** The collector has asked for a pause. */
export class Throttled extends Error {
  constructor(
    message: string,
    readonly milliseconds: number,
  ) {
    super(message);
  }
}

export function describeError(error: unknown): string {
  // A connection that tried several addresses fails with an AggregateError that has no message.
  if (error instanceof AggregateError) return error.errors.map(describeError).join(', ');
  return error instanceof Error ? error.message.trim() : String(error);
}

export function describeAddress(protocol: string, host: string, port: number): string {
  return `${protocol}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}
