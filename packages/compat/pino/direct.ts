import { FORMAT_VERSION } from '../../drain/index.js';
import type { RecordWriter } from '../../record/index.js';
import type { DestinationStream } from './types.js';

/** Registered, because a destination may come from another copy of the package. */
export const DIRECT: unique symbol = Symbol.for(`ringlog.${FORMAT_VERSION}.pino.direct`);
export const WANTS_METADATA: unique symbol = Symbol.for('pino.metadata');

/** A stream's offer to take records as they are, so that no line is made on the calling thread. */
export interface Direct {
  /** False for as long as it needs text after all, as when its `write` has been replaced. */
  takesRecords(): boolean;
  /** Leaves the record as it was. */
  take(record: RecordWriter, level: number): void;
  /** A multistream's streams that get a line of this level. Null if its `write` has been replaced. */
  branchesFor?(level: number): Stream[] | null;
}

/** What a stream that asks for it is told before each write. */
export interface Metadata {
  lastLevel?: number | string;
  lastTime?: string;
  lastMsg?: unknown;
  lastObj?: unknown;
  lastLogger?: unknown;
}

export interface Stream extends DestinationStream, Metadata {
  [DIRECT]?: Direct;
  [WANTS_METADATA]?: boolean;
  emit?(...args: unknown[]): unknown;
  flush?(callback: (error?: Error) => void): unknown;
  flushSync?(): void;
  end?(): unknown;
}
