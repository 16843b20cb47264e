const { writeFileSync } = require('node:fs');
const { trace } = require('@opentelemetry/api');
const { PinoInstrumentation } = require('@opentelemetry/instrumentation-pino');
const { NodeSDK, tracing } = require('@opentelemetry/sdk-node');

const sent = [];
const keep = ({ body, severityText, attributes, spanContext }) =>
  sent.push({ body, severityText, attributes, traceId: spanContext?.traceId });
const settled = async () => {};

if (require('node:worker_threads').isMainThread) {
  new NodeSDK({
    autoDetectResources: false,
    metricReaders: [],
    spanProcessors: [new tracing.NoopSpanProcessor()],
    logRecordProcessors: [
      { onEmit: process.env.DISCARD ? () => {} : keep, forceFlush: settled, shutdown: settled },
    ],
    instrumentations: process.env.DIRECT
      ? []
      : [new PinoInstrumentation({ disableLogSending: Boolean(process.env.IDS_ONLY) })],
  }).start();
}

globalThis.tracer = {
  inSpan: (work) =>
    trace.getTracer('shop').startActiveSpan('work', (span) => work(span.spanContext().traceId)),
  finish: () => writeFileSync('sent.json', JSON.stringify(sent)),
};
