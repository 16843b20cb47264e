import { LONGEST_TIMER } from './options.js';

/**
 * Resolves just after the event loop has looked at its sockets, and so has seen any that a peer closed
 * while the loop stood still. One immediate is too few when the caller runs in the poll phase itself.
 */
export function afterPoll(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

export async function pause(milliseconds: number): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  await afterPoll();
}

/** Waits for `work`, but not beyond the limit. */
export async function within(milliseconds: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const limit = new Promise((resolve) => {
    timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_TIMER));
  });
  await Promise.race([work, limit]).finally(() => clearTimeout(timer));
}
