import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';
import type { Driver } from '../driver.js';

const STRETCH = 20_000;

async function untilWritten(pause: () => Promise<unknown>): Promise<void> {
  do await pause();
  while (process.getActiveResourcesInfo().some((name) => name.startsWith('FSReq')));
}

const settle = (): Promise<void> => untilWritten(() => sleep(1));

/** Flow control for a logger that hides its file stream: it has caught up when no write is under way. */
export function fileStreamFlow(stretch = STRETCH): Pick<Driver, 'settle' | 'headroom' | 'room'> {
  let next = stretch;
  return {
    settle,
    // Once it is behind, winston only queues a call and formats it later, on the same thread but untimed.
    headroom: () => untilWritten(turn),
    room(calls) {
      if (calls < next) return undefined;
      next = calls + stretch;
      return settle();
    },
  };
}
