import type { MessagePort } from 'node:worker_threads';
import type { TransportSingleOptions } from './types.js';

export const FILE_TARGET = 'pino/file';

export interface Stage {
  /** A file URL, or `FILE_TARGET`. */
  readonly target: string;
  readonly options: TransportSingleOptions['options'];
}

/** What a target's thread starts with. Lines come from the drain thread, on `channel`. */
export interface TargetData {
  readonly stages: readonly Stage[];
  readonly channel: string;
  /** Takes each `Order` and gives each `News`. The thread's own port is left to the target. */
  readonly control: MessagePort;
  /** Whether the target's stream is ended when the process is. */
  readonly autoEnd: boolean;
  /** The standard streams that the application does not read itself. */
  readonly directStreams: readonly ('stdout' | 'stderr')[];
}

export type Order = 'flush' | 'end';
export type News = { kind: 'ready' } | { kind: 'flushed' } | { kind: 'failed'; error: Error };

/** From the drain thread to a target's thread. Each but `hello` gets one `done`, in order. */
export type TargetRequest = { kind: 'hello' } | { kind: 'write'; text: string } | { kind: 'end' };
/** `ready` comes when the thread starts, and after each `hello`, with its `threadToken`. */
export type TargetReply =
  { kind: 'ready'; thread: number } | { kind: 'done'; error?: string } | { kind: 'gone' };
