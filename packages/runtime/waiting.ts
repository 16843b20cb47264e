import { MessageChannel } from 'node:worker_threads';

/** A wait that yields each time it needs a millisecond to pass, so that it can be run blocking or not. */
export type Waiting<T = void> = Generator<void, T>;

/** Runs a wait beside the event loop. It uses no timer, because a test's fake ones would never fire. */
export async function awaitWaiting(waiting: Waiting): Promise<void> {
  if (waiting.next().done) return;
  const cell = new Int32Array(new SharedArrayBuffer(4));
  // Unlike a timer, `waitAsync` does not keep the event loop alive. An open port does.
  const { port1: port } = new MessageChannel();
  port.ref();
  try {
    do await Atomics.waitAsync(cell, 0, 0, 1).value;
    while (!waiting.next().done);
  } finally {
    port.close();
  }
}
