import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { eventually, GATE, WORKERS, withAppender } from './faults.fixture.js';
import { IMPORTS, numbered, Project, prelude } from './process.fixture.js';

const THOUSAND = `for (let i = 0; i < 1000; i++) log.info('{}', i);`;

describe.each(['async', 'sync'])('exit and crash, %s', (selector) => {
  const start = prelude('%m%n', `selector: '${selector}'`);

  test.each([
    ['a normal end', '', 0],
    ['process.exit', 'process.exit(3)', 3],
    ['an uncaught exception', 'throw new Error("boom")', 1],
    ['an unhandled rejection', 'Promise.reject(new Error("boom"))', 1],
    ['an exit with the drain thread running', 'flushSync(); log.info("more"); process.exit(4)', 4],
  ])('%s in the first tick loses nothing and keeps its code', async (_, ending, code) => {
    const project = new Project();
    const outcome = await project.run(`${start} ${THOUSAND} ${ending}`);
    expect(outcome.code).toBe(code);
    expect(outcome.stderr).not.toContain('ringlog:');
    expect(project.lines()).toEqual([...numbered(1000), ...(ending.includes('more') ? ['more'] : [])]);
  });
});

describe('exit listeners', () => {
  test('may log, wherever they stand', async () => {
    const project = new Project();
    await project.succeed(`process.on('exit', () => log.info('earlier')); ${prelude('%m%n')}
      process.on('exit', () => log.info('later'));
      process.prependListener('exit', () => log.info('prepended'));
      log.info('main');
      process.exit();`);
    expect(project.lines()).toEqual(['main', 'prepended', 'earlier', 'later']);
  });

  test('may be the first to use the logger', async () => {
    const project = new Project();
    const { code, stdout, stderr } = await project.run(`${IMPORTS}
      process.on('exit', () => { const log = getLogger(); ${THOUSAND} });
      process.exitCode = 5;`);
    expect({ code, stderr }).toEqual({ code: 5, stderr: '' });
    expect(stdout.split('\n', 1000).map((line) => JSON.parse(line).msg)).toEqual(numbered(1000));
  });

  test.each([
    ['on', 'process.exit(7)', 7],
    ['prependListener', 'process.exit(7)', 7],
    ['on', 'throw new Error("boom")', 2],
  ])('added with %s may end the process on the spot: %s', async (add, ending, code) => {
    const project = new Project();
    const outcome = await project.run(`${prelude('%m%n')}
      process.${add}('exit', () => { log.info('last'); ${ending} });
      setImmediate(() => { ${THOUSAND} process.exit(2); });`);
    expect(outcome.code).toBe(code);
    expect(project.lines()).toEqual([...numbered(1000), 'last']);
  });

  test('reach an appender that needs the drain thread, which is closed after the last event', async () => {
    const project = new Project();
    project.write(
      'buffering.cjs',
      `module.exports = () => { let text = ''; return {
        append(event, encoded) { text += encoded; },
        close: () => require('node:fs').promises.appendFile('app.log', text) }; };`,
    );
    await project.succeed(`${IMPORTS}
      configure({ root: { appenders: ['own'] },
        appenders: { own: { type: 'Custom', module: './buffering.cjs', layout: { type: 'PatternLayout', pattern: '%m%n' } } } });
      getLogger().info('main');
      process.on('exit', () => getLogger().info('listener'));
      process.exit();`);
    expect(project.lines()).toEqual(['main', 'listener']);
  });

  test('wait for a hung appender once, not once a call', async () => {
    const project = new Project();
    const stdout = await project.succeed(`${withAppender(project, GATE, 'shutdownTimeout: 50')}
      let sleeps = 0;
      const wait = Atomics.wait;
      process.on('exit', () => {
        Atomics.wait = (...args) => { sleeps++; return wait(...args); };
        ${THOUSAND}
        print({ sleeps, errors });
      });
      log.info('stuck');`);
    expect(JSON.parse(stdout)).toEqual({ sleeps: 0, errors: [expect.stringContaining('gave up waiting')] });
  });
});

describe('signals', () => {
  // The backlog is certain: the drain thread is held up until the signal is sent, and is slow after that.
  const backlog = (project: Project, rest = '') =>
    `${withAppender(project, `${GATE} Atomics.wait(shared, 1, 0, 0.1);`, 'flushOnSignals: true')}
    ${THOUSAND} ${rest}
    setInterval(() => {}, 1000);
    process.stdin.once('data', (signal) => { openGate(); process.kill(process.pid, String(signal)); });
    print('ready');`;

  async function signalled(rest: string, signal: string) {
    const project = new Project();
    const { child, printed, done } = project.start(backlog(project, rest));
    await printed('ready');
    child.stdin.end(signal);
    return { ...(await done), lines: project.lines() };
  }

  test.each(['SIGTERM', 'SIGINT', 'SIGHUP'])('%s drains, then kills', async (signal) => {
    expect(await signalled('', signal)).toMatchObject({ signal, stderr: '', lines: numbered(1000) });
  });

  test("the application's handler decides, and sees no listener but its own", async () => {
    const outcome = await signalled(
      `process.on('SIGTERM', () => {
        log.info('{} listener, {} on disk', process.listenerCount('SIGTERM'), onDisk().length);
        setTimeout(() => { log.info('still here'); process.exit(9); }, 20);
      });`,
      'SIGTERM',
    );
    expect(outcome.code).toBe(9);
    expect(outcome.lines).toEqual([...numbered(1000), '1 listener, 1000 on disk', 'still here']);
  });

  test.each([
    ['at once', '(f) => f()'],
    ['later', '(f) => setTimeout(f, 20)'],
  ])('a handler that logs and raises the signal again %s loses nothing', async (_, when) => {
    const outcome = await signalled(
      `process.once('SIGTERM', () => (${when})(() => { ${THOUSAND} process.kill(process.pid, 'SIGTERM'); }));`,
      'SIGTERM',
    );
    expect(outcome).toMatchObject({ signal: 'SIGTERM', lines: [...numbered(1000), ...numbered(1000)] });
  });

  test('twenty appenders and many configurations make one listener, and none unless asked for', async () => {
    const project = new Project();
    const { stdout, signal, stderr } = await project.run(`${IMPORTS} ${WORKERS}
      const layout = { type: 'PatternLayout', pattern: '%m%n' };
      const appenders = Object.fromEntries(Array.from({ length: 20 }, (_, i) => ['a' + i, { type: 'File', fileName: i + '.log', layout }]));
      const counts = [false, true, true, false, true].map((flushOnSignals) => {
        configure({ appenders, root: { appenders: Object.keys(appenders) }, flushOnSignals });
        return process.listenerCount('SIGINT');
      });
      print(counts);
      const log = getLogger();
      ${THOUSAND}
      setInterval(() => {}, 1000);
      process.kill(process.pid, 'SIGINT');`);
    expect({ counts: JSON.parse(stdout), signal, stderr }).toEqual({
      counts: [0, 1, 1, 0, 1],
      signal: 'SIGINT',
      stderr: '',
    });
    for (let i = 0; i < 20; i++) expect(project.lines(`${i}.log`)).toEqual(numbered(1000));
  });
});

describe('a blocked event loop', () => {
  test('does not keep lines from the file', async () => {
    const project = new Project();
    project.start(`${prelude('%m%n')} ${WORKERS} ${THOUSAND} block();`);
    await eventually(() => existsSync(project.path('app.log')) && project.read().endsWith('999\n'));
    expect(project.lines()).toEqual(numbered(1000));
  });

  test.each([
    ['an abort', 'process.abort()', ''],
    ['an exhausted heap', 'for (const all = []; ; ) all.push(new Array(1e5).fill(0.5))', ''],
    [
      'a kill, whatever blockTimeout says',
      'process.kill(process.pid, "SIGKILL")',
      'ring: { blockTimeout: 0 }',
    ],
  ])('fatal, and all before it, is written before %s', async (_, death, more) => {
    const project = new Project();
    const { signal } = await project.run(
      `${prelude('%m%n', more)} ${THOUSAND} log.fatal('dying'); ${death}`,
      {
        execArgv: ['--max-old-space-size=32'],
      },
    );
    expect(signal).toMatch(/SIGABRT|SIGKILL/);
    expect(project.lines()).toEqual([...numbered(1000), 'dying']);
  });
});

describe('the process ends unaided', () => {
  test.each(['flush', 'shutdown'])('after awaiting %s with nothing else pending', async (wait) => {
    const project = new Project();
    const stdout = await project.succeed(`${prelude('%m%n')} ${WORKERS}
      log.info('line');
      await ${wait}();
      print(onDisk());`);
    expect(JSON.parse(stdout)).toEqual(['line']);
  });

  // Every ring starts 1,024 slots short of the wrap-around, so these runs end before, at and after it.
  test.each([0, 10, 25, 40, 60, 90, 140])('after bursts for %i ms of the start-up', async (ms) => {
    const project = new Project();
    const stdout = await project.succeed(`${prelude('%m%n')}
      let count = 0;
      for (const end = Date.now() + ${ms}; count === 0 || Date.now() < end; ) {
        for (let i = 0; i < 101; i++) log.info('{}', count++);
        await new Promise((resolve) => setTimeout(resolve, 2));
      }
      console.log(count);`);
    expect(project.lines()).toEqual(numbered(Number(stdout)));
  });

  test.each([true, false])('while workers go on logging (drain thread required: %s)', async (threaded) => {
    const project = new Project();
    const start = threaded ? withAppender(project, '') : `${prelude('%m%n')} ${WORKERS}`;
    const stdout = await project.succeed(`${start}
      if (isMainThread) {
        const returned = new Int32Array(new SharedArrayBuffer(4));
        spawn(returned);
        while (Atomics.load(returned, 0) < 5000) block(1);
        print(Atomics.load(returned, 0));
        process.exit();
      } else for (let i = 0; ; i++) { log.info('{}', i); Atomics.add(workerData, 0, 1); if (i % 100 === 0) block(1); }`);
    const lines = project.lines();
    expect(lines.length).toBeGreaterThanOrEqual(Number(stdout));
    expect(lines).toEqual(numbered(lines.length));
  });
});

describe('a signal that the program raises itself', () => {
  const CLOSE = `for (let i = 0; i < 5000; i++) log.info('{}', i);`;
  const READY = `while (process.report.getReport().workers.length === 0) await new Promise((done) => setTimeout(done, 5));
    setInterval(() => {}, 1000); console.log('ready');`;

  test.each([
    [
      'SIGTERM',
      `process.once('SIGTERM', async () => { await new Promise(setImmediate); ${CLOSE} process.kill(process.pid, 'SIGTERM'); });`,
    ],
    [
      'SIGINT',
      `process.on('SIGINT', function stop(signal) { ${CLOSE} process.off(signal, stop); kill(process.pid, signal); });`,
    ],
    ['SIGUSR2', `process.once('SIGUSR2', () => { ${CLOSE} process.kill(process.pid, 'SIGUSR2'); });`],
  ])('after handling %s loses nothing, with no setting', async (signal, handler) => {
    const project = new Project();
    const { child, done, printed } = project.start(`import { kill } from 'node:process';
      ${prelude('%m%n').replace('RandomAccessFile', 'MemoryMappedFile')} ${handler} ${READY}`);
    await printed('ready');
    child.kill(signal);
    expect(await done).toMatchObject({ signal, stderr: '' });
    expect(project.lines()).toEqual(numbered(5000));
  });

  test('loses nothing for a signal of any other kind either', async () => {
    const project = new Project();
    const { signal } = await project.run(
      `${prelude('%m%n')} ${READY} ${CLOSE} process.kill(process.pid, 'SIGALRM');`,
    );
    expect([signal, project.lines()]).toEqual(['SIGALRM', numbered(5000)]);
  });

  test('that reaches nobody leaves the runtime as it was', async () => {
    const project = new Project();
    const stdout = await project.succeed(`${prelude('%m%n', "ring: { journal: 'journal' }")} ${READY}
      try { process.kill(-process.pid, 'SIGTERM'); } catch (error) { console.log(error.code); }
      console.log(process.report.getReport().workers.length, (await import('node:fs')).readdirSync('journal').length);
      process.exit();`);
    expect(stdout).toBe('ready\nESRCH\n1 1\n');
  });

  test('leaves a process with no handler to die at once, even in an endless loop', async () => {
    const { child, done, printed } = new Project().start(
      `${prelude('%m%n')} log.info('a'); (await import('node:fs')).writeSync(1, 'ready'); for (;;);`,
    );
    await printed('ready');
    child.kill('SIGTERM');
    expect((await done).signal).toBe('SIGTERM');
  });
});

test('RINGLOG_FLUSH_ON_SIGNALS drains before a signal that has no handler', async () => {
  const project = new Project();
  const { signal } = await project.run(
    `${prelude('%m%n').replace('RandomAccessFile', 'MemoryMappedFile')} log.info('0'); setInterval(() => {}, 1000);
    (await import('node:child_process')).execSync('kill -TERM ' + process.pid);`,
    { env: { RINGLOG_FLUSH_ON_SIGNALS: 'true' } },
  );
  expect([signal, project.read()]).toEqual(['SIGTERM', '0\n']);
});
