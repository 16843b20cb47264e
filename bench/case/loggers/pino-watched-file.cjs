// pino's file transport, with a watch on its thread's heap that messages start and stop.
const { parentPort } = require('node:worker_threads');
const file = require('pino/file');
const { markerFunction } = require('../heap-watch.cjs');

module.exports = (options) => {
  const mark = markerFunction();
  parentPort.on('message', (message) => message.mark && mark());
  return file(options);
};
