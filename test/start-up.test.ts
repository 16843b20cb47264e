import { describe, expect, test } from 'vitest';
import { KILL, WORKERS } from './faults.fixture.js';
import { IMPORTS, linesOf, numbered, Project, prelude } from './process.fixture.js';

describe('until the drain thread is ready', () => {
  test.each([
    ['the native interface', prelude('%m%n')],
    ['a journal', prelude('%m%n', "ring: { journal: 'journal' }")],
    ['pino', `import pino from 'ringlog/pino'; const log = pino('app.log');`],
    [
      'log4js',
      `import log4js from 'ringlog/log4js';
      const log = log4js.configure({ appenders: { a: { type: 'dateFile', filename: 'app.log' } }, categories: { default: { appenders: ['a'], level: 'info' } } }).getLogger();`,
    ],
  ])('callers write for themselves, with %s', async (_, setUp) => {
    const project = new Project();
    const { signal } = await project.run(`${setUp} log.error('cannot start'); ${KILL}`);
    expect([signal, project.lines()]).toEqual(['SIGKILL', [expect.stringContaining('cannot start')]]);
  });

  test("a user's layout is not loaded on the calling thread, but its file is opened there", async () => {
    const project = new Project();
    project.write(
      'layout.cjs',
      `module.exports = () => ({ encode: (_, out) => out.writeText(require('node:worker_threads').isMainThread + '\\n') });`,
    );
    const out = await project.succeed(`${IMPORTS} ${WORKERS}
      configure({ appenders: { a: { type: 'File', fileName: 'app.log', layout: { type: 'Custom', module: './layout.cjs' } } } });
      print(fs.existsSync('app.log'));
      getLogger().info('');`);
    expect([out, project.lines()]).toEqual(['true\n', ['false']]);
  });

  test('a fault is reported once across the hand-over, and its losses reach the log', async () => {
    const project = new Project();
    const { stderr } = await project.run(`${IMPORTS} ${WORKERS}
      configure({ appenders: { a: { type: 'File', fileName: 'app.log', createOnDemand: true } } });
      fs.mkdirSync('app.log');
      getLogger().info('lost');
      while (process.report.getReport().workers.length === 0) block(5);
      block(100);
      getLogger().fatal('lost');
      fs.rmdirSync('app.log');
      getLogger().info('written');`);
    expect(linesOf(stderr)).toEqual([expect.stringContaining('EISDIR')]);
    expect(project.records().map(({ msg, lost }) => lost ?? msg)).toEqual(['written', 2]);
  });
});

describe('a worker that is made before configure()', () => {
  const FILE = `{ redact: ['password'], appenders: { a: { type: 'File', fileName: 'app.log' } } }`;
  const WORKER = `import { parentPort } from 'node:worker_threads'; import { getLogger } from 'ringlog';
    parentPort.on('message', (text) => { getLogger().info({ password: 'DUMMY' }, text); parentPort.postMessage(0); });`;
  const MAIN = `import { Worker } from 'node:worker_threads'; import { once } from 'node:events';
    const ask = async (text) => { worker.postMessage(text); await once(worker, 'message'); };`;
  const withWorker = (source = WORKER) => {
    const project = new Project();
    project.write('worker.mjs', source);
    return project;
  };

  test('follows it and each later one, also if it has logged by default already', async () => {
    const project = withWorker();
    const out = await project.succeed(`${IMPORTS} ${MAIN} const worker = new Worker('./worker.mjs');
      await ask('early');
      configure(${FILE});
      await ask('0');
      setLevel('warn');
      await ask('hidden');
      configure(${FILE});
      await ask('1');
      await worker.terminate();`);
    expect(JSON.parse(out).msg).toBe('early');
    expect(project.records()).toMatchObject(numbered(2).map((msg) => ({ msg, password: '[Redacted]' })));
  });

  test('in a pool follows it', async () => {
    const project = withWorker(
      `import { getLogger } from 'ringlog'; export default (i) => getLogger().info({ password: 'DUMMY' }, '{}', i);`,
    );
    await project.succeed(`${IMPORTS} import Piscina from 'piscina';
      const pool = new Piscina({ filename: new URL('./worker.mjs', import.meta.url).href, minThreads: 2, maxThreads: 2 });
      configure(${FILE});
      await Promise.all(Array.from({ length: 10 }, (_, i) => pool.run(i)));`);
    expect(
      project
        .records()
        .map(({ msg, password }) => msg + password)
        .sort(),
    ).toEqual(numbered(10).map((i) => `${i}[Redacted]`));
  });

  test.each([false, true])(
    'follows one that needs another ring, and says that it is apart (logged before: %s)',
    async (early) => {
      const project = withWorker();
      const { stdout, stderr } =
        await project.run(`${IMPORTS} ${MAIN} const worker = new Worker('./worker.mjs');
      ${early ? "await ask('early');" : ''}
      configure({ ...${FILE}, ring: { size: '64KB' } });
      await ask('0'); await ask('1');
      await worker.terminate();`);
      expect(linesOf(stdout)).toHaveLength(Number(early));
      expect(linesOf(stderr)).toEqual([
        expect.stringContaining('this worker logs through a ring of its own'),
      ]);
      expect(project.records()).toMatchObject(numbered(2).map((msg) => ({ msg, password: '[Redacted]' })));
    },
  );

  test('keeps a configuration of its own apart', async () => {
    const project = withWorker(`${WORKER} getLogger();
      (await import('ringlog')).configure({ appenders: { a: { type: 'File', fileName: 'worker.log' } } });`);
    await project.succeed(`${IMPORTS} ${MAIN} const worker = new Worker('./worker.mjs');
      await ask('0');
      configure(${FILE});
      getLogger().info('main');
      await ask('1');
      await worker.terminate();`);
    expect([project.records(), project.records('worker.log')]).toMatchObject([
      [{ msg: 'main' }],
      [{ msg: '0' }, { msg: '1' }],
    ]);
  });

  test.each([false, true])('and before the import is reported once (logged before: %s)', async (early) => {
    const { stderr } = await withWorker().run(`${MAIN} const worker = new Worker('./worker.mjs');
      ${early ? "await ask('early');" : ''}
      const { configure, stats } = await import('ringlog');
      configure(${FILE});
      while (stats().errors === 0) await ask('apart');
      await ask('apart');
      await worker.terminate();`);
    expect(linesOf(stderr)).toEqual([
      expect.stringMatching(/^ringlog: worker \d+ logs through a ring of its own/),
    ]);
  });
});
