import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { linesOf, Project, ROOT } from './process.fixture.js';

/** Set RINGLOG_TEST_NODE to another Node binary to run these with it. */
const node = process.env.RINGLOG_TEST_NODE;

const WAYS = [
  ['--import', { execArgv: ['--import', 'ringlog/register'] }],
  ['--require', { execArgv: ['--require', 'ringlog/register'] }],
  ['NODE_OPTIONS=--import', { env: { NODE_OPTIONS: '--import ringlog/register' } }],
  [
    'both',
    { env: { NODE_OPTIONS: '--require ringlog/register' }, execArgv: ['--import', 'ringlog/register'] },
  ],
] as const;

/** Logs once through each library. */
const USE = `pino({ base: null, timestamp: false }).info(who);
  log4js.configure({ appenders: { out: { type: 'stdout', layout: { type: 'pattern', pattern: 'log4js %m' } } },
    categories: { default: { appenders: ['out'], level: 'info' } } }).getLogger().info(who);`;
const REQUIRING = `const pino = require('pino'), log4js = require('log4js'); module.exports = (who) => { ${USE} };`;
const IMPORTING = `import { pino } from 'pino'; import log4js from 'log4js'; export default (who) => { ${USE} };`;

test.each(WAYS)('%s redirects the program, its dependencies and its workers', async (_, options) => {
  const project = new Project();
  project.write('node_modules/requiring/index.js', REQUIRING);
  project.write('node_modules/importing/package.json', '{ "exports": "./index.mjs" }');
  project.write('node_modules/importing/index.mjs', IMPORTING);
  project.write('node_modules/importing/node_modules/pino/index.js', "throw new Error('its own pino');");
  project.write('worker.mjs', "import use from 'importing'; use('importing worker');");
  project.write(
    'worker.cjs',
    "require('requiring')('requiring worker'); import('importing').then((m) => m.default('dynamic worker'));",
  );
  const stdout = await project.succeed(
    `const { once } = require('node:events');
    const { Worker } = require('node:worker_threads');
    require('requiring')('requiring');
    (async () => {
      (await import('importing')).default('importing');
      for (const file of ['./worker.mjs', './worker.cjs']) await once(new Worker(file), 'exit');
      const ringlog = require('ringlog');
      ringlog.flushSync();
      console.log('through the ring:', ringlog.stats().published);
    })();`,
    { ...options, node, name: 'main.cjs' },
  );
  const users = ['requiring', 'importing', 'importing worker', 'requiring worker', 'dynamic worker'];
  const from = (start) => linesOf(stdout).filter((line) => line.startsWith(start));
  expect(from('{')).toEqual(users.map((who) => `{"level":30,"msg":"${who}"}`));
  expect(from('log4js')).toEqual(users.map((who) => `log4js ${who}`));
  expect(from('through')).toEqual(['through the ring: 10']);
});

test('the preload alone starts nothing, and leaves the console and other names alone', async () => {
  const stdout = await new Project().succeed(
    `import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    const loaded = Object.keys(require.cache).some((file) => file.endsWith('core.js'));
    console.log(require('pino/package.json').name, loaded, (await import('ringlog')).stats().published);`,
    { ...WAYS[0][1], node },
  );
  expect(stdout).toBe('pino false 0\n');
});

test('it works with frozen intrinsics', async () => {
  const execArgv = ['--frozen-intrinsics', '--no-warnings', '--import', 'ringlog/register'];
  const stdout = await new Project().succeed(`console.log(import.meta.resolve('log4js'));`, {
    execArgv,
    node,
  });
  expect(stdout).toMatch(/dist\/esm\/log4js\.js\n$/);
});

test('an installed pino keeps its path, and is replaced under any name', async () => {
  const project = new Project();
  symlinkSync(join(ROOT, 'node_modules/pino'), project.path('node_modules/pino-0123abcd'));
  const stdout = await project.succeed(
    `import hashed from 'pino-0123abcd';
    import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    const ours = require('ringlog/pino');
    console.log([hashed, require('pino'), require('pino/pino.js'), (await import('pino')).pino].map((pino) => pino === ours).join());
    console.log(require.resolve('pino'));`,
    { ...WAYS[0][1], node },
  );
  expect(linesOf(stdout)).toEqual([
    'true,true,true,true',
    expect.stringMatching(/node_modules\/pino\/pino\.js$/),
  ]);
});

test.each(['--import', '--require'])('%s works under the permission model', async (flag) => {
  const modern = execFileSync(node ?? process.execPath, ['--help'], { encoding: 'utf8' }).includes(
    ' --permission',
  );
  const permission = [modern ? '--permission' : '--experimental-permission', '--allow-fs-read=*'];
  const { code, stdout } = await new Project().run(
    `import pino from 'pino'; import log4js from 'log4js'; import { stats } from 'ringlog';
    const who = 'confined'; ${USE} console.log(stats().published);`,
    { execArgv: [...permission, flag, 'ringlog/register'], node },
  );
  expect([code, linesOf(stdout)]).toEqual([0, ['{"level":30,"msg":"confined"}', 'log4js confined', '2']]);
});

describe('real pino is reported once', () => {
  const TWICE = "for (const n of [1, 2]) require('pino')({ base: null, timestamp: false }).info(n);";

  test("if it was loaded first, and later loggers are ringlog's", async () => {
    const { stdout, stderr } = await new Project().run(
      `${TWICE} console.error(require('ringlog').stats().published);`,
      {
        execArgv: ['--require', 'pino', '--require', 'ringlog/register'],
        name: 'main.cjs',
        node,
      },
    );
    expect(linesOf(stdout)).toHaveLength(2);
    expect(linesOf(stderr)).toEqual([expect.stringMatching(/^ringlog: real pino .* loaded before/), '2']);
  });

  test('if it is bundled', async () => {
    const { outputFiles } = await build({
      stdin: { contents: TWICE, resolveDir: ROOT },
      bundle: true,
      minify: true,
      platform: 'node',
      write: false,
    });
    const { stdout, stderr } = await new Project().run(outputFiles[0].text, {
      ...WAYS[0][1],
      name: 'main.cjs',
      node,
    });
    // Each real pino has an asynchronous stream of its own, so either may write first.
    expect(linesOf(stdout).sort()).toEqual(['{"level":30,"msg":1}', '{"level":30,"msg":2}']);
    expect(linesOf(stderr)).toEqual([expect.stringMatching(/^ringlog: real pino .* bundled/)]);
  });
});

test('Fastify with logger: true logs its requests through the ring', async () => {
  const stdout = await new Project().succeed(
    `import Fastify from 'fastify';
    import { flushSync, stats } from 'ringlog';
    const app = Fastify({ logger: true });
    app.get('/', async (request) => { request.log.warn({ user: 'ann' }, 'inside %d', 1); return 'ok'; });
    await (await fetch(await app.listen({ host: '127.0.0.1', port: 0 }))).text();
    await app.close();
    flushSync();
    console.log(JSON.stringify(stats()));`,
    { ...WAYS[0][1], node },
  );
  expect(linesOf(stdout).map((line) => JSON.parse(line))).toMatchObject([
    { level: 30, msg: expect.stringMatching(/^Server listening/) },
    { reqId: 'req-1', req: { method: 'GET', url: '/' }, msg: 'incoming request' },
    { reqId: 'req-1', level: 40, user: 'ann', msg: 'inside 1' },
    { reqId: 'req-1', res: { statusCode: 200 }, msg: 'request completed' },
    { published: 4, written: 4 },
  ]);
});

describe('RINGLOG_CONSOLE', () => {
  const options = { ...WAYS[0][1], node, env: { RINGLOG_CONSOLE: 'true' } };

  test('makes events of console calls, in workers too', async () => {
    const project = new Project();
    project.write('worker.mjs', "console.log('worker');");
    const stdout = await project.succeed(
      `import { Worker } from 'node:worker_threads';
      console.log('%s has {} %d', 'ann', 3, { a: 1 });
      console.debug('below the level');
      console.warn('two\\nlines');
      console.error(new RangeError('bad'));
      console.dir({ a: { b: 1 } }, { depth: 0 });
      console.assert(false, 'broken');
      console.count();
      console.table([1]);
      console.trace('here');
      console.time('t'); console.timeEnd('t');
      console.log('%s', { toString() { throw new Error('no text'); } });
      new Worker('./worker.mjs');`,
      options,
    );
    const records = linesOf(stdout).map((line) => JSON.parse(line));
    expect(records.map(({ level, msg }) => [level, msg])).toEqual([
      [30, 'ann has {} 3 { a: 1 }'],
      [40, 'two\nlines'],
      [50, expect.stringMatching(/^RangeError: bad\n +at /)],
      [30, '{ a: [Object] }'],
      [40, 'Assertion failed: broken'],
      [30, 'default: 1'],
      [30, expect.stringContaining('(index)')],
      [50, expect.stringMatching(/^Trace: here\n/)],
      [30, expect.stringMatching(/^t: [\d.]+m?s$/)],
      [30, '[Thrown: no text]'],
      [30, 'worker'],
    ]);
    expect(new Set(records.map(({ name }) => name))).toEqual(new Set(['console']));
  });
});
