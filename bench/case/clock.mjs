import { performance } from 'node:perf_hooks';
import { hrtime } from 'node:process';

/** The latest reading in milliseconds, in `now[0]`: returning a double could allocate. */
export const now = new Float64Array(1);

function readHrtime() {
  const time = hrtime();
  now[0] = time[0] * 1e3 + time[1] * 1e-6;
}

function readPerformance() {
  now[0] = performance.now();
}

/** Whichever monotonic clock makes no garbage on this version of Node. */
export const readClock = Number.parseInt(process.versions.node, 10) < 23 ? readHrtime : readPerformance;

/** The CPU time of all the process's threads, in milliseconds. */
export function cpuTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e3;
}
