// The calling thread's CPU for one log call with each tracer: real pino beside ringlog. Linux only.
// Usage: node cost.mjs [RUNS]. Build ringlog first.
import { closeSync, openSync } from 'node:fs';
import { cpus } from 'node:os';
import { PRELOAD, Stack, startCollector } from './test/stack.mjs';

const RUNS = Number(process.argv[2] ?? 5);
const TRACERS = [
  ['none'],
  ['OpenTelemetry, `disableLogSending`', 'otel', { IDS_ONLY: 'true' }],
  ['OpenTelemetry, sending logs', 'otel'],
  ['dd-trace', 'datadog'],
  ['Sentry', 'sentry'],
];
const LOGGERS = [
  ['pino', []],
  ['pino, worker', [], { WORKER: 'true' }],
  ['ringlog', PRELOAD],
];

const cleanUps = [];
const owner = { after: (cleanUp) => cleanUps.push(cleanUp) };
const stack = new Stack(owner);
const collector = await startCollector(owner);

async function measure(flags, env) {
  const stdout = openSync(stack.path('out.log'), 'w');
  const options = { env: { ...collector.env, DISCARD: 'true', ...env }, stdout };
  const { stderr } = await stack.succeed([...flags, 'tracers/cost.cjs'], options);
  closeSync(stdout);
  return Number(/^cost (.*)/m.exec(stderr)[1]);
}

try {
  console.log(
    `Node ${process.version}, ${cpus().length} x ${cpus()[0].model}. Microseconds, median of ${RUNS}.\n`,
  );
  console.log(`| Tracer | ${LOGGERS.map(([name]) => name).join(' | ')} |\n|---|--:|--:|--:|`);
  for (const [title, tracer, tracerEnv] of TRACERS) {
    const setUp = tracer ? ['--import', `./tracers/${tracer}.cjs`] : [];
    const samples = LOGGERS.map(() => []);
    for (let run = 0; run < RUNS; run++)
      for (const [i, [, flags, env]] of LOGGERS.entries())
        samples[i].push(await measure([...flags, ...setUp], { ...tracerEnv, ...env }));
    const medians = samples.map((each) => (each.sort((a, b) => a - b)[RUNS >> 1] / 1000).toFixed(2));
    console.log(`| ${title} | ${medians.join(' | ')} |`);
  }
} finally {
  for (const cleanUp of cleanUps) cleanUp();
}
