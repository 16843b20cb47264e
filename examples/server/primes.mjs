// A piscina task. Its thread needs no set-up: `getLogger` finds the main thread's ring.
import { getLogger, ThreadContext } from 'ringlog';

const log = getLogger('pool.primes');

export default function countPrimes({ reqId, below }) {
  if (!Number.isInteger(below)) throw new RangeError('not a whole number');
  const composite = new Uint8Array(below);
  let count = 0;
  for (let n = 2; n < below; n++) {
    if (composite[n]) continue;
    count++;
    for (let multiple = n * n; multiple < below; multiple += n) composite[multiple] = 1;
  }
  ThreadContext.run({ reqId }, () => log.info('{} primes below {}', count, below));
  return count;
}
