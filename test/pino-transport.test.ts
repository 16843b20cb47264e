import { expect, test } from 'vitest';
import { linesOf, numbered, Project } from './process.fixture.js';

const PINO = `import pino from 'ringlog/pino';
  import { configure, shutdown, stats } from 'ringlog';
  import fs from 'node:fs';
  import { once } from 'node:events';`;

/** Holds every line until it is closed, as a target that sends batches does. */
const HOARDER = `import build from 'pino-abstract-transport';
  import fs from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  export default ({ file, expectPinoConfig }) => {
    const lines = [];
    return build((source) => source.on('data', (event) => lines.push(JSON.stringify({ ...event, isMainThread, key: source.messageKey }) + '\\n')), {
      expectPinoConfig,
      close: () => new Promise((done) => setTimeout(done, 20)).then(() => fs.appendFileSync(file, lines.join(''))),
    });
  };`;

const messages = (project: Project, name?: string) => project.records(name).map(({ msg }) => msg);

test.each([
  ['a natural end', '', {}],
  ['process.exit', 'process.exit(0);', {}],
  ['sync mode', 'process.exit(0);', { RINGLOG_CONTEXT_SELECTOR: 'sync' }],
])('pino-pretty as a transport loses nothing at %s', async (_, ending, env) => {
  const out = await new Project().succeed(
    `${PINO}
    const log = pino({ transport: { target: 'pino-pretty', options: { colorize: false, ignore: 'time,pid,hostname' } } });
    for (let i = 0; i < 3000; i++) log.info('%d', i);
    ${ending}`,
    { env },
  );
  expect(linesOf(out)).toEqual(numbered(3000).map((i) => `INFO: ${i}`));
});

test("an ES module is found from its caller's file, gets pino's configuration, and is closed at exit", async () => {
  const project = new Project();
  project.write('lib/hoarder.mjs', HOARDER);
  project.write(
    'lib/log.mjs',
    `${PINO} export default pino({ messageKey: 'text', transport: { target: './hoarder.mjs', options: { file: 'app.log', expectPinoConfig: true } } });`,
  );
  await project.succeed(`import log from './lib/log.mjs'; log.info('held'); process.exit(0);`);
  expect(project.records()).toMatchObject([{ text: 'held', key: 'text', isMainThread: false }]);
});

test.each([
  [false, ['info', 'notice', 'error'], ['notice', 'error']],
  [true, ['info'], ['notice']],
])(
  'targets and a pipeline get their levels, whatever the lines say (dedupe: %s)',
  async (dedupe, low, middle) => {
    const project = new Project();
    project.write('hoarder.mjs', HOARDER);
    project.write(
      'upper.cjs',
      `module.exports = () => new (require('node:stream').Transform)({ transform: (chunk, _, done) => done(null, String(chunk).toUpperCase()) });`,
    );
    await project.succeed(`${PINO}
    const log = pino({ level: 'debug', customLevels: { notice: 35 }, formatters: { level: (label) => ({ label }) }, transport: { dedupe: ${dedupe}, targets: [
      { target: 'pino/file', options: { destination: 'logs/low.log', mkdir: true } },
      { target: './hoarder.mjs', level: 'notice', options: { file: 'middle.log' } },
      { level: 'error', pipeline: [{ target: './upper.cjs' }, { target: 'pino/file', options: { destination: 'high.log' } }] },
    ] } });
    for (const level of ['debug', 'info', 'notice', 'error']) log[level](level);`);
    expect(messages(project, 'logs/low.log')).toEqual(low);
    expect(messages(project, 'middle.log')).toEqual(middle);
    expect(project.records('high.log')).toMatchObject([{ LABEL: 'ERROR', MSG: 'ERROR' }]);
  },
);

test('a slow target holds the caller back through the ring, and its console output survives exit', async () => {
  const project = new Project();
  project.write(
    'slow.cjs',
    `module.exports = () => new (require('node:stream').Writable)({ write(chunk, _, done) {
      console.log(String(chunk).trim().split('\\n').map((line) => JSON.parse(line).msg).join('\\n'));
      setTimeout(done, 1);
    } });`,
  );
  const out = await project.succeed(`${PINO}
    configure({ ring: { size: '256KB' } });
    const log = pino({ transport: { target: './slow.cjs' } });
    for (let i = 0; i < 10000; i++) log.info({ pad: 'x'.repeat(1000) }, '%d', i);
    process.exit(0);`);
  expect(linesOf(out)).toEqual(numbered(10000));
});

test('ready, flush, events, worker options and end', async () => {
  const project = new Project();
  project.write(
    'talker.cjs',
    `const { parentPort, workerData } = require('node:worker_threads');
    const { appendFileSync } = require('node:fs');
    module.exports = ({ map }) => {
      parentPort.postMessage({ code: 'EVENT', name: 'hello', args: [map.get(1), workerData.extra, process.env.ONLY] });
      let held = '';
      const stream = new (require('node:stream').Writable)({ write: (chunk, _, done) => done(void (held += chunk)) });
      return Object.assign(stream, { flush: (done) => done(appendFileSync('app.log', held)) });
    };`,
  );
  const out = await project.succeed(`${PINO}
    const transport = pino.transport({ target: './talker.cjs', options: { map: new Map([[1, 'cloned']]) }, worker: { workerData: { extra: 2 }, env: { ONLY: 'here' } } });
    const [hello] = await Promise.all([once(transport, 'hello'), once(transport, 'ready')]);
    const log = pino({ base: null, timestamp: false }, transport);
    log.info('flushed');
    await new Promise((done) => log.flush(done));
    console.log(hello.join(), fs.readFileSync('app.log', 'utf8').trim());
    transport.end();
    await once(transport, 'close');
    console.log('closed');`);
  expect(linesOf(out)).toEqual(['cloned,2,here {"level":30,"msg":"flushed"}', 'closed']);
});

test('an event after shutdown opens the target again', async () => {
  const project = new Project();
  project.write('hoarder.mjs', HOARDER);
  await project.succeed(`${PINO}
    const log = pino({ transport: { target: './hoarder.mjs', options: { file: 'app.log' } } });
    log.info('before');
    await shutdown();
    log.info('after');`);
  expect(messages(project)).toEqual(['before', 'after']);
});

test.each([
  ['cannot start', `() => { throw new Error('broken'); }`, 'broken'],
  [
    'fails to write',
    `() => new (require('node:stream').Writable)({ write: (_, __, done) => done(new Error('broken')) })`,
    'broken',
  ],
  [
    'ends its thread',
    `() => new (require('node:stream').Writable)({ write: () => process.exit(1) })`,
    'thread has ended',
  ],
])('a target that %s is reported, and harms no other', async (_, factory, reason) => {
  const project = new Project();
  project.write('bad.cjs', `module.exports = ${factory};`);
  const { code, stderr } = await project.run(`${PINO}
    configure({ ring: { size: '256KB' } });
    const log = pino({ transport: { targets: [{ target: './bad.cjs' }, { target: 'pino/file', options: { destination: 'app.log' } }] } });
    for (let i = 0; i < 10000; i++) log.info({ pad: 'x'.repeat(1000) }, '%d', i);`);
  expect(code).toBe(0);
  expect(stderr).toContain(reason);
  expect(linesOf(stderr).length).toBeLessThanOrEqual(3);
  expect(messages(project)).toEqual(numbered(10000));
});

test("a worker's transport gets all its lines before it ends with the worker", async () => {
  const project = new Project();
  project.write('hoarder.mjs', HOARDER);
  project.write(
    'worker.mjs',
    `${PINO} const log = pino({ transport: { target: './hoarder.mjs', options: { file: 'app.log' } } });
    for (let i = 0; i < 1000; i++) log.info('%d', i);`,
  );
  await project.succeed(`${PINO} import { Worker } from 'node:worker_threads';
    configure();
    await once(new Worker('./worker.mjs'), 'exit');`);
  expect(messages(project)).toEqual(numbered(1000));
});

test('a target that is killed with its worker does not hold up the ring', async () => {
  const project = new Project();
  project.write(
    'stuck.cjs',
    `module.exports = () => new (require('node:stream').Writable)({ write: () => require('node:worker_threads').parentPort.postMessage({ code: 'EVENT', name: 'stuck' }) });`,
  );
  project.write(
    'worker.mjs',
    `${PINO} import { parentPort } from 'node:worker_threads';
    const transport = pino.transport({ target: './stuck.cjs' }).once('stuck', () => parentPort.postMessage(0));
    transport.ref();
    const log = pino(transport);
    for (let i = 0; i < 5000; i++) log.info('x'.repeat(1000));`,
  );
  const { code, stderr } = await project.run(`${PINO} import { Worker } from 'node:worker_threads';
    configure({ ring: { size: '8MB' } });
    const worker = new Worker('./worker.mjs');
    await once(worker, 'message');
    await worker.terminate();
    pino(pino.destination({ dest: 'app.log', sync: true })).info('still written');`);
  expect([code, stderr]).toEqual([0, expect.stringContaining('its thread has ended')]);
  expect(messages(project)).toEqual(['still written']);
});
