// A Custom appender that gets only the events that start and stop a watch on the drain thread's heap.
const { markerFunction } = require('../heap-watch.cjs');

module.exports = () => ({ append: markerFunction() });
