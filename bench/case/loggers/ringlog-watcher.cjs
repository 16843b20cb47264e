// A layout that gets only the events that start and stop a watch on the drain thread's heap.
// An appender of one's own would make that thread turn its event loop, and so change what is measured.
const { markerFunction } = require('../heap-watch.cjs');

module.exports = () => ({ encode: markerFunction() });
