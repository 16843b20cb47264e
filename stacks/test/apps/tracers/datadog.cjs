const tracer = require('dd-trace').init();

globalThis.tracer = {
  inSpan: (work) => tracer.trace('work', (span) => work(span.context().toTraceId(true))),
  finish() {},
};
