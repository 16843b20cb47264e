import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { IMPORTS, linesOf, numbered, Project, prelude, ROOT } from './process.fixture.js';

const CONSOLE = `const layout = { type: 'PatternLayout', pattern: '%m%n' };
  configure({ adopt: false, appenders: { out: { type: 'Console', layout } } });
  const log = getLogger('app');`;

/** Counts the threads that the main thread starts. */
const COUNT_WORKERS = `let workers = 0;
  process.on('worker', () => workers++).on('exit', () => process.stdout.write('workers ' + workers + '\\n'));`;

describe('a replaced process.stdout.write', () => {
  const manager = (stream = 'stdout') => `${IMPORTS}
    import { appendFileSync } from 'node:fs';
    const taken = [];
    process.${stream}.write = (text) => { taken.push(text); appendFileSync('app.log', '> ' + text); return true; };`;
  const prefixed = (lines) => lines.map((line) => `> ${line}`);

  test.each([
    ['async', ''],
    ['async', 'process.exit(0);'],
    ['async', 'await new Promise((resolve) => setTimeout(resolve, 200)); process.exit(0);'],
    ['sync', ''],
  ])('gets every line in order, one to a call: %s %s', async (RINGLOG_CONTEXT_SELECTOR, ending) => {
    const project = new Project();
    const stdout = await project.succeed(
      `${manager()} ${CONSOLE}
      for (let i = 0; i < 2000; i++) log.info('{}', i);
      process.on('exit', () => log.info('last'));
      ${ending}`,
      { env: { RINGLOG_CONTEXT_SELECTOR } },
    );
    expect(stdout).toBe('');
    expect(project.lines()).toEqual(prefixed([...numbered(2000), 'last']));
  });

  test('has a line after fatal, after a flush, and unasked once the loop turns', async () => {
    const project = new Project();
    await project.succeed(`${manager()} ${CONSOLE}
      import assert from 'node:assert';
      log.fatal('a'); assert.equal(taken.length, 1);
      log.info('b'); flushSync(); assert.equal(taken.length, 2);
      log.info('c'); await flush(); assert.equal(taken.length, 3);
      log.info('d'); while (taken.length < 4) await new Promise((resolve) => setTimeout(resolve, 5));`);
    expect(project.lines()).toEqual(prefixed([...'abcd']));
  });

  test.each(['async', 'sync'])("gets a worker's lines: %s", async (RINGLOG_CONTEXT_SELECTOR) => {
    const project = new Project();
    project.write('worker.mjs', `${IMPORTS} getLogger().info('worker');`);
    const stdout = await project.succeed(
      `${manager()} ${CONSOLE}
      import { Worker } from 'node:worker_threads';
      new Worker('./worker.mjs').on('exit', () => log.info('main'));`,
      { env: { RINGLOG_CONTEXT_SELECTOR } },
    );
    expect([stdout, project.lines()]).toEqual(['', prefixed(['worker', 'main'])]);
  });

  test("gets pino's and log4js's lines, though it came after the drain thread", async () => {
    const project = new Project();
    const stdout = await project.succeed(`${CONSOLE} log.fatal('direct'); ${manager()}
      import log4js from 'ringlog/log4js';
      import pino from 'ringlog/pino';
      pino({ base: null, timestamp: false }).fatal('pino');
      log4js.configure({ appenders: { a: { type: 'console', layout: { type: 'dummy' } } },
        categories: { default: { appenders: ['a'], level: 'info' } } }).getLogger().info('log4js');`);
    expect([stdout, project.lines()]).toEqual([
      'direct\n',
      prefixed(['{"level":60,"msg":"pino"}', 'log4js']),
    ]);
  });

  test('leaves the other stream alone, and survives a write that throws', async () => {
    const project = new Project();
    const { code, stdout, stderr } = await project.run(`${IMPORTS}
      process.stderr.write = () => { throw new Error('refused'); };
      const layout = { type: 'PatternLayout', pattern: '%m%n' };
      configure({ appenders: { out: { type: 'Console', layout }, err: { type: 'Console', target: 'SYSTEM_ERR' } } });
      getLogger().fatal('a'); getLogger().fatal('b');`);
    expect([code, stdout, stderr]).toEqual([0, 'a\nb\n', 'ringlog: a replaced write threw: refused\n']);
  });
});

describe('cluster', () => {
  const forked = (appender) => `${IMPORTS}
    import cluster from 'node:cluster';
    if (cluster.isPrimary) for (let i = 0; i < 3; i++) cluster.fork();
    else {
      configure({ onError() {}, appenders: { out: { ...${appender}, layout: { type: 'PatternLayout', pattern: '%m%n' } } } });
      for (let i = 0; i < 3000; i++) getLogger().info('{} {}', cluster.worker.id, i);
      if (cluster.worker.id === 1) process.exit(0);
      cluster.worker.disconnect();
    }`;

  function expectEachInOrder(lines) {
    expect(lines).toHaveLength(9000);
    for (const id of '123')
      expect(lines.filter((line) => line[0] === id).map((line) => line.slice(2))).toEqual(numbered(3000));
  }

  test('workers share standard output', async () => {
    expectEachInOrder(linesOf(await new Project().succeed(forked("{ type: 'Console' }"))));
  });

  test('workers share a file', async () => {
    const project = new Project();
    await project.succeed(forked("{ type: 'File', fileName: 'app.log' }"));
    expectEachInOrder(project.lines());
  });

  test('workers share a rolling path', async () => {
    const project = new Project();
    await project.succeed(
      forked("{ type: 'RollingFile', fileName: 'logs/a.log', filePattern: 'logs/a-%i.log', maxSize: 4000 }"),
    );
    const lines = readdirSync(project.path('logs')).flatMap((name) => project.lines(`logs/${name}`));
    expect([lines.length, new Set(lines).size]).toEqual([9000, 9000]);
  });
});

describe('serverless', () => {
  const isStopped = (pid) => readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].startsWith('T');

  test.each(['AWS_LAMBDA_FUNCTION_NAME', 'K_SERVICE', 'VERCEL'])('%s means no thread', async (name) => {
    const stdout = await new Project().succeed(`${IMPORTS} ${COUNT_WORKERS} ${CONSOLE} log.info('a');`, {
      env: { [name]: '1' },
    });
    expect(stdout).toBe('a\nworkers 0\n');
  });

  test.runIf(process.platform === 'linux').each([
    ['by default', '', '', 0],
    ['with a flush', "selector: 'async', shutdownTimeout: 100", 'await flush();', 1],
  ])('every line is out before a freeze, %s', async (_, settings, wrapper, workers) => {
    const project = new Project();
    const { child, done } = project.start(
      `${COUNT_WORKERS} ${prelude('%m%n', settings)}
      async function handler(from) { for (let i = from; i < from + 500; i++) log.info('{}', i); ${wrapper} }
      await handler(0);
      process.kill(process.pid, 'SIGSTOP');
      await handler(500);
      await new Promise(setImmediate);`,
      { env: { AWS_LAMBDA_FUNCTION_NAME: 'f' } },
    );
    await vi.waitUntil(() => isStopped(child.pid), 60_000);
    expect(project.lines()).toEqual(numbered(500));
    // Longer than any of the waits after which a drain thread is given up or replaced.
    if (workers > 0) await new Promise((resolve) => setTimeout(resolve, 1300));
    child.kill('SIGCONT');
    expect(await done).toMatchObject({ code: 0, stdout: `workers ${workers}\n`, stderr: '' });
    expect(project.lines()).toEqual(numbered(1000));
  });
});

describe('inherited Node options', () => {
  const body = `appendFileSync('runs', 'run\\n'); ${COUNT_WORKERS}
    configure({ appenders: { out: { type: 'File', fileName: 'app.log' } } });
    getLogger().info('preloaded');`;

  test.each([
    [{ execArgv: ['--require', './preload.cjs'] }],
    [{ execArgv: ['--import', './preload.mjs'] }],
    [{ env: { NODE_OPTIONS: '--require ./preload.cjs' } }],
    [{ env: { NODE_OPTIONS: '--import ./preload.mjs' } }],
    [{ execArgv: ['--inspect=127.0.0.1:0', '--require', './preload.cjs'] }],
  ])('a preload runs once: %j', async (options) => {
    const project = new Project();
    project.write('preload.mjs', `import { appendFileSync } from 'node:fs'; ${IMPORTS} ${body}`);
    project.write(
      'preload.cjs',
      `const { appendFileSync } = require('node:fs'); const { configure, getLogger } = require('ringlog'); ${body}`,
    );
    const { code, stdout, stderr } = await project.run(
      `${IMPORTS} getLogger().info('main'); await flush();`,
      options,
    );
    expect([code, stdout, project.read('runs')]).toEqual([0, 'workers 1\n', 'run\n']);
    expect(stderr).not.toContain('ringlog');
    expect(project.records().map(({ msg }) => msg)).toEqual(['preloaded', 'main']);
  });

  test('workerExecArgv gives the drain thread a preload of its own', async () => {
    const project = new Project();
    project.write(
      'loader.cjs',
      `require('node:fs').writeFileSync('runs', 'on ' + require('node:worker_threads').isMainThread);`,
    );
    await project.succeed(
      `${prelude('%m%n', "workerExecArgv: ['--require', './loader.cjs']")} log.fatal('a');
      const { existsSync } = await import('node:fs');
      while (!existsSync('runs')) await new Promise((done) => setTimeout(done, 5));`,
    );
    expect([project.read('runs'), project.lines()]).toEqual(['on false', ['a']]);
  });
});

test('two formats and two physical copies share one runtime', async () => {
  const project = new Project();
  for (const part of ['dist', 'package.json'])
    cpSync(join(ROOT, part), project.path(`node_modules/library/node_modules/ringlog/${part}`), {
      recursive: true,
    });
  project.write(
    'node_modules/library/index.js',
    `module.exports = { ...require('ringlog'), log4js: require('ringlog/log4js') };`,
  );
  const stdout = await project.succeed(`${IMPORTS} ${COUNT_WORKERS}
    import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    const library = require('library');
    if (library.getLogger === require('ringlog').getLogger) throw new Error('these are not two copies');
    const layout = { type: 'PatternLayout', pattern: '%c %X{id} %marker %m%n' };
    require('ringlog').configure({ adopt: false, appenders: { out: { type: 'File', fileName: 'app.log', layout } } });
    library.log4js.configure({ appenders: { own: { type: 'file', filename: 'own.log', layout: { type: 'dummy' } } },
      categories: { default: { appenders: ['own'], level: 'info' } } }).getLogger().info('own');
    library.ThreadContext.run({ id: 1 }, () => getLogger('app').info(library.getMarker('M'), 'a'));
    setLevel('library', 'debug');
    ThreadContext.run({ id: 2 }, () => library.getLogger('library').debug(getMarker('N'), 'b'));
    await library.flush();`);
  expect([stdout, project.lines(), project.lines('own.log')]).toEqual([
    'workers 1\n',
    ['app 1 M a', 'library 2 N b'],
    ['own'],
  ]);
});
