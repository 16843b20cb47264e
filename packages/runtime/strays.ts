import { BroadcastChannel, isMainThread, threadId } from 'node:worker_threads';
import { FORMAT_VERSION } from '../drain/index.js';

const CHANNEL = `ringlog.${FORMAT_VERSION}.strays`;
const ROLL_CALL = 'roll call';

/**
 * A worker that was made before ringlog was imported inherits no ring, and cannot know whether there is one. So it
 * names itself on a channel, at once and again when the main thread asks, and the main thread reports it.
 */
export function announceStray(): void {
  const channel = new BroadcastChannel(CHANNEL).unref();
  channel.onmessage = (event) => dataOf(event) === ROLL_CALL && channel.postMessage(threadId);
  channel.postMessage(threadId);
}

/** Calls `found` once, with the id of the first such worker. */
export function watchForStrays(found: (worker: number) => void): void {
  if (!isMainThread) return;
  const channel = new BroadcastChannel(CHANNEL).unref();
  channel.onmessage = (event) => {
    const data = dataOf(event);
    if (typeof data !== 'number') return;
    channel.close();
    found(data);
  };
  channel.postMessage(ROLL_CALL);
}

function dataOf(event: unknown): unknown {
  return (event as { data: unknown }).data;
}
