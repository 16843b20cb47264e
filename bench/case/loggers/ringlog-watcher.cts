// A layout that gets only the events that start and stop a watch on the drain thread's heap.
// An appender of one's own would make that thread turn its event loop, and so change what is measured.
import heapWatch = require('../heap-watch.cjs');

export = (): { encode(): void } => ({ encode: heapWatch.markerFunction() });
