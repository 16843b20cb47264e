const Sentry = require('@sentry/node');

if (require('node:worker_threads').isMainThread) {
  Sentry.init({
    enableLogs: true,
    sendClientReports: false,
    defaultIntegrations: false,
    integrations: [Sentry.pinoIntegration({ error: { levels: ['error'] } })],
    ...(process.env.DISCARD && { beforeSendLog: () => null }),
  });
}

globalThis.tracer = {
  inSpan: (work) => Sentry.startSpan({ name: 'work' }, (span) => work(span.spanContext().traceId)),
  finish: () => Sentry.close(30_000),
};
