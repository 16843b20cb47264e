import { workerData } from 'node:worker_threads';
import { descriptorToken, Producer, Ring, ThreadLock, threadToken } from './index.js';

/** A producer thread. Each record's words are its size, the thread's name, its number, and then a filling. */
const { buffer, geometry, name, sizes, count, proof, signal, hang } = workerData;
const token = proof === 'descriptor' ? descriptorToken() : threadToken();
const producer = new Producer(new Ring(buffer, 0, geometry), token);
const record = new Int32Array(geometry.maxRecord / 4);

function stopHere() {
  Atomics.exchange(signal, 0, token);
  Atomics.wait(signal, 0, token);
  return 0;
}

if (hang === 'holding the lock') {
  new ThreadLock(signal, 1).acquire();
  stopHere();
}
if (hang === 'before publishing') {
  const { compareExchange } = Atomics;
  Atomics.compareExchange = (...args) => (compareExchange(...args) === args[2] ? stopHere() : args[2] + 1);
}

for (let number = 0; number < count; number++) {
  const size = sizes[number % sizes.length];
  record.fill(name ^ number, 0, size / 4).set([size, name, number]);
  while (!producer.tryPublish(new BigInt64Array(record.buffer), size)) producer.awaitRoom(size, 100);
}
