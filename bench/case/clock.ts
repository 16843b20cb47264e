import { endianness } from 'node:os';
import { hrtime } from 'node:process';

/** The latest reading in milliseconds, in `now[0]`: returning a double could allocate. */
export const now = new Float64Array(1);

const nanoseconds = new BigUint64Array(1);
const halves = new Uint32Array(nanoseconds.buffer);
const LOW = endianness() === 'LE' ? 0 : 1;

/** Makes no garbage: a BigInt that goes straight into a typed array is optimised away. */
export function readClock(): void {
  nanoseconds[0] = hrtime.bigint();
  now[0] = (halves[1 - LOW] * 2 ** 32 + halves[LOW]) * 1e-6;
}

/** The CPU time of all the process's threads, in milliseconds. */
export function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e3;
}
