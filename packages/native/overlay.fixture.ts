// Maps a file over a shared buffer, lets a Worker write and notify through it, and is killed holding the lock.
import { openSync, writeSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { MAP_ALIGNMENT, mapFileOver, reserveBlocks, tryLockFile } from './index.js';

const fd = openSync(process.argv[2], 'w+');
reserveBlocks(fd, 0, MAP_ALIGNMENT);
const buffer = new SharedArrayBuffer(2 * MAP_ALIGNMENT);
const words = new Int32Array(buffer, mapFileOver(buffer, fd, MAP_ALIGNMENT), MAP_ALIGNMENT / 4);
const code = `const words = require('node:worker_threads').workerData;
  words[words.length - 1] = 77;
  while (Atomics.notify(words, 0) === 0);`;
new Worker(code, { eval: true, workerData: words });
writeSync(1, `${Atomics.wait(words, 0, 0)} ${tryLockFile(fd)}`);
words[0] = 42;
process.kill(process.pid, 'SIGKILL');
