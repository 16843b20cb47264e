// The set-ups that docs/pino.md gives for a program without the preload.
const pino = require('ringlog/pino');

function datadogIds() {
  const tracer = require('dd-trace');
  const ids = {};
  tracer.inject(tracer.scope().active(), 'log', ids);
  return ids;
}

if (process.argv[2] === 'otel') require('ringlog').configure({ openTelemetry: true });
require('./calls.cjs')(pino, process.argv[2] === 'datadog' ? { mixin: datadogIds } : {});
