import { describe, expect, test } from 'vitest';
import {
  HOST,
  httpCollector,
  recordsOf,
  streamCollector,
  until,
} from '../packages/appenders/network/collectors.fixture.js';
import { IMPORTS, numbered, Project } from './process.fixture.js';

const layout = { type: 'PatternLayout', pattern: '%m%n' };
const socket = ({ port }, options = {}) => ({ type: 'Socket', host: HOST, port, layout, ...options });
const otlp = ({ endpoint }, options = {}) => ({
  type: 'OpenTelemetry',
  endpoint,
  protocol: 'http/json',
  ...options,
});
const bodiesOf = ({ requests }) => recordsOf(requests).map(({ body }) => body.stringValue);

/** The start of a script that logs to `net` and to app.log, and keeps what `onError` hears in `errors`. */
const configured = (net, more = {}) => `${IMPORTS}
  import { readFileSync } from 'node:fs';
  const errors = [];
  const base = {
    appenders: ${JSON.stringify({ net, file: { type: 'RandomAccessFile', fileName: 'app.log', layout } })},
    root: { level: 'info', appenders: ['net', 'file'] }, shutdownTimeout: '60s', ...${JSON.stringify(more)},
    onError: (error) => errors.push(error.message),
  };
  configure(base);
  const log = getLogger('app');
  const logRange = (from, to) => { for (let i = from; i < to; i++) log.info('{}', i); };
  const resumed = () => new Promise((resolve) => process.stdin.once('data', resolve));`;

describe.each(['async', 'sync'])('in %s mode', (selector) => {
  test.each([
    ['a normal end', ''],
    ['process.exit', 'process.exit()'],
    ['flush', "await flush(); process.kill(process.pid, 'SIGKILL')"],
    ['flushSync', "flushSync(); process.kill(process.pid, 'SIGKILL')"],
    ['shutdown', "await shutdown(); process.kill(process.pid, 'SIGKILL')"],
  ])('%s waits for delivery', async (_, ending) => {
    const collector = await httpCollector({ answer: (response) => setTimeout(() => response.end(), 30) });
    const net = otlp(collector, { scheduleDelay: '1h' });
    const { stderr } = await new Project().run(
      `${configured(net, { selector })} logRange(0, 1200); ${ending}`,
    );
    expect(stderr).toBe('');
    expect(bodiesOf(collector)).toEqual(numbered(1200));
  });
});

test('events leave while the main thread is blocked, with no flush', async () => {
  const collector = await httpCollector();
  new Project().start(`${configured(otlp(collector))}
    logRange(0, 3);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`);
  await until(() => bodiesOf(collector).length === 3);
  expect(bodiesOf(collector)).toEqual(numbered(3));
});

test("the active span's ids become the record's own", async () => {
  const collector = await httpCollector();
  const span = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags: 1 };
  await new Project().succeed(`${configured(otlp(collector), { openTelemetry: true })}
    import { context, trace } from '@opentelemetry/api';
    import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    context.with(trace.setSpanContext(context.active(), ${JSON.stringify(span)}), () => log.info('inside'));
    log.info('outside');`);
  const [inside, outside] = recordsOf(collector.requests);
  expect(inside).toMatchObject({ traceId: span.traceId, spanId: span.spanId, flags: 1, attributes: [] });
  expect(outside).not.toHaveProperty('traceId');
});

test('exit waits for a collector that comes late, and order is kept', async () => {
  const collector = await streamCollector();
  await collector.stop();
  const project = new Project();
  const app = project.start(`${configured(socket(collector))}
    logRange(0, 50_000);
    while (errors.length === 0) await new Promise((resolve) => setTimeout(resolve, 10));
    console.log(errors.join());
    process.exit();`);
  await app.printed('ECONNREFUSED');
  await until(() => project.read().endsWith('\n49999\n'));
  await collector.start();
  expect(await app.done).toMatchObject({ code: 0, stderr: '' });
  await until(() => collector.lines().length >= 50_000);
  expect(collector.lines()).toEqual(numbered(50_000));
});

test.each([
  ['is down', async () => socket(await streamCollector().then((c) => c.stop().then(() => c)))],
  ['never answers', async () => otlp(await httpCollector({ answer() {} }), { timeout: 0 })],
])('flush and exit give up at the limit when the collector %s', async (_, makeAppender) => {
  const project = new Project();
  const { code, stdout } = await project.run(`${configured(await makeAppender(), { shutdownTimeout: 200 })}
    logRange(0, 100);
    await flush();
    const afterFlush = stats().lost;
    await shutdown();
    console.log(JSON.stringify([afterFlush, stats().lost, errors.length]));
    logRange(100, 101);`);
  expect([code, JSON.parse(stdout)]).toEqual([0, [0, 100, 1]]);
  expect(project.lines()).toEqual(numbered(101));
});

test('a collector that reads nothing blocks neither callers nor a file, and hears what it missed', async () => {
  const collector = await streamCollector({ onConnection: (connection) => connection.pause() });
  const wide = { type: 'PatternLayout', pattern: '%-400m%n' };
  const net = socket(collector, { bufferSize: '1MB', layout: wide });
  const project = new Project();
  const app = project.start(`${configured(net, { ring: { size: '64KB' } })}
    logRange(0, 100_000);
    console.log('returned');
    await resumed();
    await flush();
    console.log(JSON.stringify({ ...stats(), errors }));`);
  await app.printed('returned');
  await until(() => project.read().endsWith('\n99999\n') && collector.sockets.size > 0);
  expect(project.lines()).toEqual(numbered(100_000));
  for (const connection of collector.sockets) connection.resume();
  app.child.stdin.end('go');
  const { lost, written, errors } = JSON.parse((await app.done).stdout.split('\n')[1]);
  await until(() => [...collector.sockets].every((connection) => connection.closed));

  const lines = collector.lines();
  const arrived = lines.map(Number).filter((number) => !Number.isNaN(number));
  const announced = lines.map((line) => Number(/^lost (\d+) events/.exec(line)?.[1] ?? 0));
  expect(lost).toBeGreaterThan(0);
  expect([arrived.length + lost, written + lost]).toEqual([100_000, 100_000]);
  expect(arrived.every((number, i) => i === 0 || number > arrived[i - 1])).toBe(true);
  expect(announced.reduce((sum, count) => sum + count)).toBe(lost);
  expect(errors[0]).toMatch(/"net".*buffer of 1048576 bytes is full/);
});

test('a reconfiguration lets the old appender finish while the new one works', async () => {
  const [old, next] = [await streamCollector(), await streamCollector()];
  await old.stop();
  const app = new Project().start(`${configured(socket(old))}
    logRange(0, 100);
    configure({ ...base, appenders: { ...base.appenders, net: ${JSON.stringify(socket(next))} } });
    logRange(100, 200);`);
  await until(() => next.lines().length === 100);
  await old.start();
  expect((await app.done).code).toBe(0);
  await until(() => old.lines().length === 100);
  expect([...old.lines(), ...next.lines()]).toEqual(numbered(200));
});

test('recovery from a journal reports the events that died in the buffer', async () => {
  const collector = await streamCollector();
  await collector.stop();
  const project = new Project();
  const start = configured(socket(collector), { ring: { journal: 'journal' }, shutdownTimeout: 200 });
  await project.run(`${start} logRange(0, 70); await flush(); process.kill(process.pid, 'SIGKILL');`);
  await collector.start();
  const stdout = await project.succeed(`${start} log.info('again'); await shutdown(); console.log(errors);`);
  expect(stdout).toContain('70 events were waiting');
});

test('network modules are loaded on the drain thread only for a network appender', async () => {
  const project = new Project();
  project.write(
    'probe.cjs',
    `module.exports = () => ({
      encode: (event, sink) => sink.writeText([require('node:worker_threads').isMainThread, ...process.moduleLoadList] + '\\n'),
    });`,
  );
  const probe = { type: 'File', fileName: 'modules.log', layout: { type: 'Custom', module: './probe.cjs' } };
  const loadedWith = async (others) => {
    const appenders = { probe, ...others };
    await project.succeed(`${IMPORTS}
      configure(${JSON.stringify({ appenders, root: { appenders: Object.keys(appenders) } })});
      for (const count of [1, 2]) {
        getLogger('app').info('probe');
        while (stats().written < count) await new Promise((resolve) => setTimeout(resolve, 5));
        await flush();
      }`);
    const loaded = project.lines('modules.log').at(-1).split(',');
    expect(loaded[0], 'whether the probe ran on the main thread').toBe('false');
    const heavy = ['net', 'tls', 'dgram', 'dns', 'http', 'https', 'zlib', 'crypto'];
    return heavy.filter((name) => loaded.includes(`NativeModule ${name}`));
  };
  expect(await loadedWith({})).toEqual([]);
  expect(await loadedWith({ net: socket(await streamCollector()) })).toEqual(['net']);
});
