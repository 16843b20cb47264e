// CommonJS, because the drain thread loads its plugins synchronously.
const { writeFileSync } = require('node:fs');
const { GCProfiler, getHeapStatistics } = require('node:v8');

/** The calling thread's garbage between two moments. In between, only native code runs for it. */
class HeapWatch {
  #profiler = new GCProfiler();
  #used;

  constructor() {
    this.#profiler.start();
    this.#used = getHeapStatistics().used_heap_size;
  }

  stop() {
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
function markerFunction() {
  let watch = null;
  return () => {
    if (watch === null) watch = new HeapWatch();
    else {
      writeFileSync(THREAD_REPORT, JSON.stringify(watch.stop()));
      watch = null;
    }
  };
}

module.exports = { HeapWatch, THREAD_REPORT, markerFunction };
