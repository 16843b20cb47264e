// CommonJS, because the drain thread loads its plugins synchronously.
import fs = require('node:fs');
import v8 = require('node:v8');

import type { Garbage } from './spec.js' with { 'resolution-mode': 'import' };

const { GCProfiler, getHeapStatistics } = v8;

/** The calling thread's garbage between two moments. In between, only native code runs for it. */
class HeapWatch {
  #profiler = new GCProfiler();
  #used: number;

  constructor() {
    this.#profiler.start();
    this.#used = getHeapStatistics().used_heap_size;
  }

  stop(): Garbage {
    let bytes = getHeapStatistics().used_heap_size - this.#used;
    const { statistics } = this.#profiler.stop();
    let pauseMs = 0;
    for (const { beforeGC, afterGC, cost } of statistics) {
      bytes += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
      pauseMs += cost / 1e3;
    }
    return { bytes, collections: statistics.length, pauseMs };
  }
}

const THREAD_REPORT = 'thread-garbage.json';

/** For a logger's own thread: a function that starts a watch, then stops it and writes the report, in turn. */
function markerFunction(): () => void {
  let watch: HeapWatch | null = null;
  return () => {
    if (watch === null) watch = new HeapWatch();
    else {
      fs.writeFileSync(THREAD_REPORT, JSON.stringify(watch.stop()));
      watch = null;
    }
  };
}

export = { HeapWatch, THREAD_REPORT, markerFunction };
