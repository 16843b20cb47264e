import { spawnSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { NODE } from '../packages/native/bundle.fixture.js';
import { IMPORTS, linesOf, numbered, Project, ROOT } from './process.fixture.js';

const CAN_RUN = process.platform === 'linux' && spawnSync('python3', ['-V']).status === 0;
const KINDS = ['pipe', 'socket', 'terminal'];
const SELECTORS = ['async', 'sync'];
const EVERY_WAY = KINDS.flatMap((kind) => SELECTORS.map((selector) => [kind, selector]));

const HEAD = `${IMPORTS}
  import { execSync } from 'node:child_process';
  import fs from 'node:fs';
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const layout = { type: 'PatternLayout', pattern: '%m%n' };`;

const logging = (settings = '', options = '') => `${HEAD}
  configure({ appenders: { out: { type: 'Console', layout, ${options} } }, ${settings} });
  const log = getLogger('app');`;

/** Runs a script with its standard output on a channel that fixtures/reader.py reads. */
async function runOn(kind, habits, source, selector = 'async', project = new Project()) {
  const { code, stdout, stderr } = await project.run(source, {
    node: 'python3',
    execArgv: [join(ROOT, 'test/fixtures/reader.py'), kind, habits, NODE],
    env: { RINGLOG_CONTEXT_SELECTOR: selector },
  });
  return { code, stderr, stdout, project };
}

/** Turns `a 7 €€€…` into `a 7` if it has all of its padding, so that a failure is readable. */
const shortened = (stdout, padding) =>
  linesOf(stdout)
    .filter((line) => line !== '')
    .map((line) => line.replace(` ${padding}`, '').slice(0, 40));
const from = (lines, writer) =>
  lines.filter((line) => line.startsWith(`${writer} `)).map((line) => line.slice(2));

describe.runIf(CAN_RUN)('a blocking channel that nobody reads', () => {
  /** A child that inherits the descriptor leaves it blocking. */
  const flood = `log.fatal('up'); process.stdout;
    execSync('true', { stdio: 'inherit' });
    process.on('exit', () => { for (let i = 0; i < 3; i++) log.info('x'.repeat(150_000)); });
    process.exit(3);`;

  test.each(EVERY_WAY)('does not hang the exit: %s, %s', async (kind, selector) => {
    const { code, stdout, stderr } = await runOn(
      kind,
      'late',
      logging('shutdownTimeout: 200') + flood,
      selector,
    );
    expect([code, stdout.slice(0, 5)]).toEqual([3, 'up\nxx']);
    expect(stderr).toMatch(/EAGAIN|gave up/);
  });

  test.each(KINDS)('nor does the report of that, on the same %s', async (kind) => {
    expect((await runOn(kind, 'late,both', logging('shutdownTimeout: 200') + flood)).code).toBe(3);
  });

  test.runIf(process.getuid?.() === 0)(
    "nor does another user's pipe, which cannot be opened again",
    async () => {
      const source = `${logging('shutdownTimeout: 200')}
      import { createRequire } from 'node:module';
      createRequire(import.meta.url)('koffi');
      process.setuid(65534); process.chdir('/'); ${flood}`;
      expect((await runOn('pipe', 'late', source)).code).toBe(3);
    },
  );

  test.each(['pipe', 'terminal'])('needs no koffi on a %s', async (kind) => {
    const project = new Project();
    for (const link of ['node_modules/ringlog', '../node_modules']) rmSync(project.path(link));
    for (const part of ['dist', 'package.json'])
      cpSync(join(ROOT, part), project.path(`node_modules/ringlog/${part}`), { recursive: true });
    const { code } = await runOn(kind, 'late', logging('shutdownTimeout: 200') + flood, 'async', project);
    expect(code).toBe(3);
  });

  test.each(KINDS)('does not hold up the first calls, whose lines come later: %s', async (kind) => {
    const source = `${logging()}
      for (let i = 0; i < 50; i++) log.info('a {} {}', i, '€'.repeat(2000));
      fs.writeFileSync('go', '');`;
    for (const habits of ['late,full', 'late']) {
      const { code, stdout, stderr } = await runOn(kind, habits, source);
      expect([code, stderr]).toEqual([0, '']);
      expect(shortened(stdout, '€'.repeat(2000))).toEqual(numbered(50).map((i) => `a ${i}`));
    }
  });

  test.each(EVERY_WAY)('stays blocking for the children that share it: %s, %s', async (kind, selector) => {
    const source = `${logging()} log.fatal('a'); process.stdout;
      execSync('true', { stdio: 'inherit' });
      log.fatal('b');
      const flags = /flags:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/fdinfo/1', 'utf8'))[1];
      log.info('{}', parseInt(flags, 8) & fs.constants.O_NONBLOCK);`;
    expect((await runOn(kind, '', source, selector)).stdout).toBe('a\nb\n0\n');
  });

  test.each(SELECTORS)('ends for its reader when the program closes it: %s', async (selector) => {
    const source = `${logging()} await sleep(300); log.fatal('a');
      fs.closeSync(1);
      for (let i = 0; i < 1000 && !fs.existsSync('eof'); i++) await sleep(10);
      process.exit(fs.existsSync('eof') ? 0 : 1);`;
    expect(await runOn('pipe', '', source, selector)).toMatchObject({ code: 0, stdout: 'a\n' });
  });

  test.each(SELECTORS)('is followed when the program opens a file in its place: %s', async (selector) => {
    const source = `${logging()} await sleep(300); log.fatal('a');
      fs.closeSync(1); fs.writeSync(fs.openSync('app.log', 'w'), 'own\\n');
      log.fatal('b');`;
    const { stdout, project } = await runOn('pipe', '', source, selector);
    expect([stdout, project.read()]).toEqual(['a\n', 'own\nb\n']);
  });
});

describe.runIf(CAN_RUN)('long lines on a slow channel', () => {
  const padding = '€'.repeat(6000);
  const pad = `const pad = '€'.repeat(6000);`;

  function expectWhole({ code, stdout, stderr }, writers, count) {
    const lines = shortened(stdout, padding);
    expect([code, stderr, lines.length]).toEqual([0, '', writers.length * count]);
    for (const writer of writers) expect(from(lines, writer)).toEqual(numbered(count));
  }

  test.each(EVERY_WAY)(
    'stay whole among those of console and both streams: %s, %s',
    async (kind, selector) => {
      const source = `${logging()} ${pad}
      for (let i = 0; i < 60; i++) {
        log.info('a {} {}', i, pad);
        console.log('b ' + i, pad);
        process.stdout.write('c ' + i + '\\n');
        process.stderr.write(Buffer.from('d ' + i + ' ' + pad + '\\n'));
        await sleep(i < 10 ? 20 : 1);
      }`;
      expectWhole(await runOn(kind, 'slow,both', source, selector), 'abcd', 60);
    },
  );

  test.each(['pipe', 'socket'])("stay whole in a blocking %s, and among a worker's", async (kind) => {
    const project = new Project();
    project.write(
      'worker.mjs',
      `${IMPORTS} ${pad} for (let i = 0; i < 40; i++) { getLogger().info('c {} {}', i, pad); console.log('d ' + i, pad); }`,
    );
    const source = `${logging('', 'atomicWrites: false')} ${pad}
      import { Worker } from 'node:worker_threads';
      new Worker('./worker.mjs');
      execSync('true', { stdio: 'inherit' });
      for (let i = 0; i < 40; i++) { log.info('a {} {}', i, pad); console.log('b ' + i, pad); await sleep(5); }`;
    expectWhole(await runOn(kind, 'slow', source, 'async', project), 'abcd', 40);
  });

  test.each(EVERY_WAY)(
    "are written though the program's own is half out and its loop stands: %s, %s",
    async (kind, selector) => {
      const source = `${logging()} await sleep(300);
      console.log('b'.repeat(1_000_000));
      log.info('a'); flushSync();
      process.kill(process.pid, 'SIGKILL');`;
      const { stdout } = await runOn(kind, 'slow', source, selector);
      expect(linesOf(stdout).map((line) => line.length)).toEqual([1_000_000, 1]);
    },
  );

  test.each(['pipe', 'socket'])(
    "stay out of a line that is half out before pino's first call: %s",
    async (kind) => {
      const source = `import pino from 'ringlog/pino'; const log = pino({ base: null, timestamp: false });
      console.log('b'.repeat(1_000_000));
      log.fatal('a');`;
      const { stdout } = await runOn(kind, 'slow', source);
      expect(linesOf(stdout).map((line) => line.length)).toEqual([
        1_000_000,
        '{"level":60,"msg":"a"}'.length,
      ]);
    },
  );

  test.each(KINDS)(
    'stay whole when the program finishes a line that start-up postponed: %s',
    async (kind) => {
      const source = `${logging()} ${pad}
      for (let i = 0; i < 30; i++) log.info('a {} {}', i, pad);
      fs.writeFileSync('go', '');
      for (let i = 0; i < 30; i++) console.log('b ' + i, pad);`;
      expectWhole(await runOn(kind, 'late', source), 'ab', 30);
    },
  );

  test('a stack trace is not parted', async () => {
    const source = `${logging()} await sleep(300);
      for (let i = 0; i < 20; i++) { log.info('{}', 'at\\n'.repeat(9999) + 'end'); console.log('own'); await sleep(2); }`;
    const { stdout } = await runOn('pipe', 'slow', source);
    expect(stdout.replaceAll(`${'at\n'.repeat(9999)}end\n`, '')).toBe('own\n'.repeat(20));
  });

  test('process.stdout keeps its ways: no blocking, callbacks, corking, encodings and its count', async () => {
    const source = `${logging()} import { once } from 'node:events'; import assert from 'node:assert';
      const out = process.stdout, calls = [];
      assert.equal(out.write('x'.repeat(200_000) + '\\n', () => calls.push(1)), false);
      out.cork(); out.write('61', 'hex'); out.write(new Uint8Array([98, 10]), () => calls.push(2)); out.uncork();
      await sleep(100);
      assert.deepEqual(calls, []);
      fs.writeFileSync('go', '');
      await once(out, 'drain'); await sleep(1);
      assert.deepEqual([calls, out.bytesWritten], [[1, 2], 200_004]);`;
    const { stdout, stderr } = await runOn('pipe', 'late', source);
    expect([stderr, stdout.length, stdout.slice(-5)]).toEqual(['', 200_004, 'x\nab\n']);
  });

  test('process.stdout still reports a reader that has gone', async () => {
    const { child, done } = new Project().start(`${logging()}
      process.stdout.on('error', (error) => { console.error(error.message, error.code); process.exit(); });
      setInterval(() => process.stdout.write('a'), 5);`);
    child.stdout.destroy();
    expect((await done).stderr).toBe('write EPIPE EPIPE\n');
  });
});

describe('process.stdout.write routed into the logger', () => {
  const LOGGERS = {
    native: `configure({ appenders: { out: { type: 'Console' } } }); const log = getLogger();`,
    pino: `const log = (await import('ringlog/pino')).default();`,
    log4js: `const log = (await import('ringlog/log4js')).default.configure({
      appenders: { a: { type: 'stdout', layout: { type: 'pattern', pattern: '{"msg":"%m"}' } } },
      categories: { default: { appenders: ['a'], level: 'info' } } }).getLogger();`,
  };
  const route = `process.stdout.write = (text) => { log.info(String(text).trim()); return true; };`;
  const work = `for (let i = 0; i < 600; i++) {
      if (i % 2) console.log(String(i)); else log.info(String(i));
      if (i % 200 === 199) await sleep(60);
    }
    process.exit();`;
  const messages = (stdout) => linesOf(stdout).map((line) => JSON.parse(line).msg);
  const run = (source, selector, options = {}) =>
    new Project().succeed(source, {
      node: NODE,
      ...options,
      env: { RINGLOG_CONTEXT_SELECTOR: selector, ...options.env },
    });

  describe.each(SELECTORS)('%s', (selector) => {
    test.each(Object.entries(LOGGERS))(
      'at a disabled level does not swallow our lines: %s',
      async (_, make) => {
        const quiet = route.replace('log.info', 'log.debug');
        const lines = `log.debug('off'); for (let i = 0; i < 3; i++) { console.log('stray'); log.info(String(i)); await sleep(60); }`;
        expect(messages(await run(`${HEAD} ${quiet} ${make} ${lines}`, selector))).toEqual(['0', '1', '2']);
      },
    );

    test.each(Object.entries(LOGGERS))('gives each line once and in order: %s', async (_, make) => {
      const late = `${make} flushSync(); await sleep(300); ${route} (await import('ringlog/pino')).default();`;
      for (const start of [route + make, make + route, late])
        expect(messages(await run(HEAD + start + work, selector))).toEqual(numbered(600));
    });

    test('by way of a console that the preload has taken over', async () => {
      const source = `${HEAD} process.stdout.write = (text) => { console.log(String(text).trim()); return true; };
        process.stdout.write('a\\n'); console.log('b'); await sleep(200); getLogger().info('c');`;
      const options = { execArgv: ['--import', 'ringlog/register'], env: { RINGLOG_CONSOLE: 'true' } };
      expect(messages(await run(source, selector, options))).toEqual([...'abc']);
    });

    test('by a replacement that also writes the text', async () => {
      const tee = `const real = process.stdout.write.bind(process.stdout);
        process.stdout.write = (text) => { getLogger().info('seen ' + text.trim()); return real(text); };`;
      const source = `${tee} ${logging()} log.fatal('a'); log.fatal('b'); console.log('c');`;
      expect(linesOf(await run(source, selector)).sort()).toEqual(['a', 'b', 'c', 'seen c']);
    });

    test('a replacement that logs later does not loop either', async () => {
      const later = `process.stdout.write = (text) => { setImmediate(() => log.info('> ' + text.trim())); return true; };`;
      const source = `${later} ${logging()} log.fatal('a'); await sleep(200); log.info('b'); console.log('c');
        await sleep(200); process.exit();`;
      expect(linesOf(await run(source, selector))).toEqual(['> a', 'b', '> c']);
    });

    test('standard error likewise', async () => {
      const source = `process.stderr.write = (text) => { log.error(text.trim()); return true; };
        ${logging('', "target: 'SYSTEM_ERR'")} console.error('a'); log.info('b');`;
      const { stderr } = await new Project().run(source, { env: { RINGLOG_CONTEXT_SELECTOR: selector } });
      expect(stderr).toBe('a\nb\n');
    });
  });
});

describe.runIf(process.platform === 'linux')('a borrowed descriptor', () => {
  const borrow = (open) => `${HEAD}
    const fd = ${open}, errors = [];
    configure({ appenders: { out: { type: 'Console', fd, layout } }, onError: (error) => errors.push(error.message) });
    const log = getLogger();
    /** Opens other.db until it has the number. */
    const reuse = () => { while (fs.openSync('other.db', 'a') < fd); };`;
  const run = (project, source, selector) =>
    project.succeed(source, { node: NODE, env: { RINGLOG_CONTEXT_SELECTOR: selector } });

  describe.each(SELECTORS)('%s', (selector) => {
    test.each([
      ['file', `fs.openSync('app.log', 'w')`],
      ['pipe', `(execSync('mkfifo pipe'), fs.openSync('pipe', 'r+'))`],
    ])('once closed, loses its lines aloud and not to another file: %s', async (_, open) => {
      const project = new Project();
      const source = `${borrow(open)} log.fatal('a'); await sleep(300);
        fs.closeSync(fd); reuse();
        log.info('b'); log.info('c'); await flush();
        console.log(JSON.stringify([stats().lost, errors.map((text) => text.replace(fd, 'N'))]));`;
      const [lost, errors] = JSON.parse(await run(project, source, selector));
      expect([project.read('other.db'), lost]).toEqual(['', 2]);
      expect(errors).toEqual(['appender "out": descriptor N has been closed']);
    });

    test.each([
      ['pino', 'const log = pino({ base: null }, pino.destination(fd));'],
      [
        'configure',
        `configure({ appenders: { out: { type: 'Console', fd } }, onError() {} }); const log = getLogger();`,
      ],
    ])('may have the number of an earlier one: %s', async (_, make) => {
      const project = new Project();
      const source = `${HEAD} import pino from 'ringlog/pino'; import assert from 'node:assert';
        const logs = [], first = fs.openSync('0.log', 'w');
        for (let job = 0; job < 4; job++) {
          const fd = job === 0 ? first : fs.openSync(job + '.log', 'w');
          assert.equal(fd, first);
          ${make} logs.push(log); log.info(String(job)); await flush();
          if (job === 0) await sleep(300);
          for (let gap; (gap = fs.openSync('/dev/null')) < first; );
          fs.closeSync(fd);
        }`;
      await run(project, source, selector);
      const messages = numbered(4).map((job) => project.records(`${job}.log`).map(({ msg }) => msg));
      expect(messages).toEqual(numbered(4).map((job) => [job]));
    });

    test('stays open after shutdown, and nothing of ours does', async () => {
      const project = new Project();
      const source = `${borrow(`fs.openSync('app.log', 'w')`)} await sleep(300); log.info('a'); await shutdown();
        fs.writeSync(fd, 'b\\n');
        const target = (name) => { try { return fs.readlinkSync('/proc/self/fd/' + name); } catch { return ''; } };
        console.log(fs.readdirSync('/proc/self/fd').filter((name) => /app.log|fdinfo/.test(target(name))).length);`;
      expect([await run(project, source, selector), project.read()]).toEqual(['1\n', 'a\nb\n']);
    });
  });

  test('closed under load, has each line either written or counted', async () => {
    const project = new Project();
    const source = `${borrow(`fs.openSync('app.log', 'w')`)} log.fatal('0'); await sleep(300);
      for (let i = 1; i < 100_000; i++) { log.info('{}', i); if (i === 50_000) { fs.closeSync(fd); reuse(); } }
      await flush(); console.log(stats().lost);`;
    const lost = Number(await run(project, source, 'async'));
    expect([project.read('other.db'), project.lines()]).toEqual(['', numbered(100_000 - lost)]);
  });
});
