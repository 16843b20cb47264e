// pino's file transport, with a watch on its thread's heap that messages start and stop.
import threads = require('node:worker_threads');
import heapWatch = require('../heap-watch.cjs');

const file: (options: object) => Promise<unknown> = require('pino/file');

export = (options: object): Promise<unknown> => {
  const mark = heapWatch.markerFunction();
  threads.parentPort?.on('message', (message: { mark?: boolean }) => message.mark && mark());
  return file(options);
};
