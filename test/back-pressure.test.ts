import { describe, expect, test } from 'vitest';
import { byThread, GATE, withAppender } from './faults.fixture.js';
import { numbered, Project, prelude } from './process.fixture.js';

/** A hundred times what a ring of 16 KB holds. */
const ATTEMPTS = 25_600;
const ring = (options = '') => `ring: { size: '16KB', ${options} }`;

/** The events of app.log, and the sum of the drops that it reports. */
function readLog(project: Project) {
  const counts = project.lines().map((line) => /^dropped (\d+) events: the ring was full/.exec(line)?.[1]);
  return {
    events: project.lines().filter((_, i) => counts[i] === undefined),
    reported: counts.reduce((sum, count) => sum + Number(count ?? 0), 0),
  };
}

describe('with a stalled destination', () => {
  test('block holds the caller and loses nothing', async () => {
    const project = new Project();
    const stdout = await project.succeed(`${withAppender(project, GATE, ring())}
      if (isMainThread) {
        const returned = new Int32Array(new SharedArrayBuffer(4));
        const worker = spawn(returned);
        while (Atomics.load(returned, 0) < 200) block(5);
        block(100);
        const held = returned[0];
        openGate();
        await once(worker, 'exit');
        print({ held, dropped: stats().dropped });
      } else for (let i = 0; i < ${ATTEMPTS}; i++) { log.info('{}', i); workerData[0]++; }`);
    expect(JSON.parse(stdout).held).toBeLessThanOrEqual(256);
    expect(JSON.parse(stdout).dropped).toBe(0);
    expect(project.lines()).toEqual(numbered(ATTEMPTS));
  });

  test.each([
    ["whenFull: 'discard'", ATTEMPTS],
    ['blockTimeout: 0', ATTEMPTS],
    ['blockTimeout: 2', 400],
  ])('%s drops, counts and tells the log', async (options, attempts) => {
    const project = new Project();
    const stdout = await project.succeed(`${withAppender(project, GATE, ring(options))}
      flushSync();
      for (let i = 0; i < ${attempts}; i++) log.info('{}', i);
      openGate();
      flushSync();
      print(stats());`);
    const { events, reported } = readLog(project);
    expect(events).toEqual(numbered(256));
    expect(reported).toBe(attempts - 256);
    expect(JSON.parse(stdout)).toMatchObject({ written: 256, dropped: attempts - 256, lost: 0, errors: 0 });
  });

  test.each([
    ['a level above the threshold', `log.warn('kept')`],
    ['a logger with sync', `getLogger('audit').debug('kept')`],
  ])('discard still waits for %s', async (_, call) => {
    const project = new Project();
    const more = `${ring("whenFull: 'discard'")}, loggers: { audit: { sync: true } }`;
    await project.succeed(`${withAppender(project, GATE, more)}
      flushSync();
      for (let i = 0; i < 300; i++) log.info('{}', i);
      const wait = Atomics.wait;
      Atomics.wait = (...args) => { openGate(); return wait(...args); };
      ${call};`);
    expect(readLog(project)).toEqual({ events: [...numbered(256), 'kept'], reported: 44 });
  });

  test('memory stays flat', async () => {
    const project = new Project();
    const stdout = await project.succeed(
      `${withAppender(project, GATE, ring("whenFull: 'discard'"))}
      const usedAfter = (count) => {
        for (let i = 0; i < count; i++) log.info('{} {}', i, 'a text to keep');
        gc();
        const { heapUsed, arrayBuffers } = process.memoryUsage();
        return heapUsed + arrayBuffers;
      };
      const before = usedAfter(100_000);
      print(usedAfter(1_000_000) - before);
      openGate();`,
      { execArgv: ['--expose-gc'] },
    );
    expect(JSON.parse(stdout)).toBeLessThan(1_000_000);
  });

  test('flush gives up with a report, and each of many at once gets its full time', async () => {
    const project = new Project();
    const stdout = await project.succeed(`${withAppender(project, GATE, 'shutdownTimeout: 100')}
      log.info('0');
      await flush();
      const first = errors.splice(0);
      const many = Promise.all(Array.from({ length: 200 }, () => flush()));
      for (let i = 0; i < 20; i++) await new Promise((resolve) => setTimeout(resolve, 1));
      openGate();
      await many;
      print([first, errors, onDisk()]);`);
    expect(JSON.parse(stdout)).toEqual([[expect.stringContaining('gave up waiting')], [], ['0']]);
  });
});

test('drops from before the drain thread has started are told to the log too', async () => {
  const project = new Project();
  project.write(
    'hold.cjs',
    `Atomics.wait(require('node:worker_threads').getEnvironmentData('shared'), 0, 0);`,
  );
  const more = `${ring("whenFull: 'discard'")}, workerExecArgv: ['--require', './hold.cjs']`;
  await project.succeed(`${withAppender(project, '', more)}
    for (let i = 0; i < 1000; i++) log.info('{}', i);
    openGate();`);
  const { events, reported } = readLog(project);
  expect(reported).toBeGreaterThan(0);
  expect(events).toEqual(numbered(1000 - reported));
});

test('when several threads discard, written and dropped add up to the attempts', async () => {
  const project = new Project();
  const stdout = await project.succeed(`${withAppender(project, '', ring("whenFull: 'discard'"))}
    if (isMainThread) {
      await Promise.all([0, 1, 2].map((name) => once(spawn(name), 'exit')));
      await flush();
      print(stats());
    } else for (let i = 0; i < ${ATTEMPTS}; i++) log.info('{} {}', workerData, i);`);
  const { events, reported } = readLog(project);
  expect(reported).toBeGreaterThan(0);
  expect(events.length + reported).toBe(3 * ATTEMPTS);
  expect(JSON.parse(stdout)).toMatchObject({ written: events.length, dropped: reported });
  for (const numbers of Object.values(byThread(events))) {
    expect(numbers.every((number, i) => i === 0 || Number(number) > Number(numbers[i - 1]))).toBe(true);
  }
});

describe('a tiny blocking ring does not deadlock', () => {
  test.each(['async', 'sync'])('when an argument logs, %s', async (selector) => {
    const project = new Project();
    await project.succeed(`${prelude('%m%n', `selector: '${selector}', ring: { size: '1KB' }`)}
      for (let i = 0; i < 1000; i += 2) log.info('{}', { toJSON() { log.info('{}', i); return i + 1; } });`);
    expect(project.lines()).toEqual(numbered(1000));
  });

  test('when an appender logs and flushes: what does not fit is dropped and counted', async () => {
    const project = new Project();
    const appender = `const ringlog = require('ringlog');
      if (/^\\d/.test(encoded)) { ringlog.getLogger().fatal('echo'); ringlog.flushSync(); }`;
    const stdout = await project.succeed(`${withAppender(project, appender, `ring: { size: '1KB' }`)}
      for (let i = 0; i < 1000; i++) log.info('{}', i);
      flushSync();
      flushSync();
      print(stats().dropped);`);
    const { events, reported } = readLog(project);
    expect(events.filter((line) => line !== 'echo')).toEqual(numbered(1000));
    expect(reported).toBe(JSON.parse(stdout));
    expect(events.length + reported).toBe(2000);
  });

  test.each(['async', 'sync'])('when onError logs, %s', async (selector) => {
    const project = new Project();
    await project.succeed(`${prelude('%m%n', `selector: '${selector}', ring: { size: '1KB' }`)}
      configure({ ...base, onError: () => log.error('heard'), root: { appenders: ['out', 'bad'] },
        appenders: { ...base.appenders, bad: { type: 'File', fileName: 'bad.log', createOnDemand: true } } });
      (await import('node:fs')).mkdirSync('bad.log');
      for (let i = 0; i < 1000; i++) log.info('{}', i);
      await flush();`);
    expect(project.lines().sort()).toEqual([...numbered(1000), 'heard'].sort());
  });
});
