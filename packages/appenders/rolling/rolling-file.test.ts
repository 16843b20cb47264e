import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../native/bundle.fixture.js';
import { contentsOf, linesOf, openAppender, range } from '../appender.fixture.js';
import { FilePattern } from './file-pattern.js';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const NOON = Date.parse('2024-05-10T12:00:00Z');

function setUp(pattern, options = {}) {
  const folder = scratchFolder();
  const clock = { time: NOON };
  const settings = {
    type: 'RollingFile',
    fileName: join(folder, 'app.log'),
    filePattern: join(folder, pattern),
    ...options,
  };
  const open = (surroundings = {}) => openAppender(settings, { now: () => clock.time, ...surroundings });
  const put = (name, content, time = NOON) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    utimesSync(join(folder, name), time / 1000, time / 1000);
  };
  /** One process's life; returns the folder after it. */
  const run = (...messages) => {
    const { log, appender, seen } = open();
    log(...messages);
    appender.close();
    expect(seen.errors).toEqual([]);
    return contentsOf(folder);
  };
  return { folder, clock, open, put, run };
}

describe('by size', () => {
  test('no file passes maxSize, unless one record does', () => {
    expect(setUp('app-%i.log', { maxSize: 8 }).run('aaa', 'bbb', 'c', 'much too long', 'd')).toEqual({
      'app-1.log': 'aaa\nbbb\n',
      'app-2.log': 'c\n',
      'app-3.log': 'much too long\n',
      'app.log': 'd\n',
    });
  });

  test('size and index are read from the folder after a restart', () => {
    const { run, put } = setUp('app-%03i.log', { maxSize: 4 });
    put('app-009.log', 'old\n');
    run('a');
    expect(run('b', 'c')).toEqual({ 'app-009.log': 'old\n', 'app-010.log': 'a\nb\n', 'app.log': 'c\n' });
  });

  test('without %i nothing is overwritten', () => {
    expect(setUp('%d{yyyy}.log.gz', { maxSize: 2 }).run(...'abcd')).toEqual({
      '2024.log.gz': 'a\n',
      '2024.log.1.gz': 'b\n',
      '2024.log.2.gz': 'c\n',
      'app.log': 'd\n',
    });
  });

  test('instances that take turns share the count and the index', () => {
    const { open, folder } = setUp('app-%i.log', { maxSize: 4 });
    const first = open();
    const second = open({ checkpoint: first.context.checkpoint, firstOpen: false, ownThread: false });
    for (const [n, { appender, log }] of [first, second, second, first, first, second, first].entries()) {
      appender.resume();
      log(`${n}`);
    }
    for (const { appender } of [first, second]) appender.close();
    expect(contentsOf(folder)).toEqual({
      'app-1.log': '0\n1\n',
      'app-2.log': '2\n3\n',
      'app-3.log': '4\n5\n',
      'app.log': '6\n',
    });
  });

  test('a roll that fails is reported once, loses nothing and is tried again', () => {
    const { open, put, folder } = setUp('old/%i.log', { maxSize: 2 });
    put('old', 'in the way');
    const { log, appender, seen } = open();
    log('a', 'b');
    appender.tick();
    log('c');
    rmSync(join(folder, 'old'));
    appender.tick();
    log('d');
    appender.close();
    expect([contentsOf(folder), seen.errors.length]).toEqual([
      { 'old/1.log': 'a\nb\nc\n', 'app.log': 'd\n' },
      1,
    ]);
  });
});

describe('by time', () => {
  /** Logs every half hour, and returns how many lines each archive has. */
  function cross(format, start, hours, options = {}) {
    const { open, clock, folder } = setUp(`%d{${format}}{Europe/Berlin}_%i`, options);
    clock.time = Date.parse(start);
    const { append, appender } = open();
    for (let n = 0; n <= hours * 2; n++, clock.time += HOUR / 2) append('x');
    appender.close();
    return Object.fromEntries(
      Object.entries(contentsOf(folder)).map(([name, text]) => [name, text.length / 2]),
    );
  }

  test('days of 23 and 25 hours', () => {
    expect(cross('MM-dd', '2024-03-30T00:00+01:00', 47)).toEqual({
      '03-30_1': 48,
      '03-31_1': 46,
      'app.log': 1,
    });
    expect(cross('MM-dd', '2024-10-26T00:00+02:00', 49)).toEqual({
      '10-26_1': 48,
      '10-27_1': 50,
      'app.log': 1,
    });
  });

  test('the missing hour and the repeated one', () => {
    expect(cross('HH', '2024-03-31T01:00+01:00', 2)).toEqual({ '01_1': 2, '03_1': 2, 'app.log': 1 });
    expect(cross('HH', '2024-10-27T01:00+02:00', 4)).toEqual({
      '01_1': 2,
      '02_1': 4,
      '03_1': 2,
      'app.log': 1,
    });
    expect(cross('HHmm', '2024-10-27T02:00+02:00', 2)).toEqual({
      '0200_1': 1,
      '0230_1': 1,
      '0200_2': 1,
      '0230_2': 1,
      'app.log': 1,
    });
  });

  test('interval and modulate', () => {
    const start = '2024-05-10T03:00+02:00';
    expect(cross('HH', start, 5, { interval: 4 })).toEqual({ '03_1': 8, 'app.log': 3 });
    expect(cross('HH', start, 5, { interval: 4, modulate: true })).toEqual({
      '03_1': 2,
      '04_1': 8,
      'app.log': 1,
    });
  });

  test('an idle file rolls, and an empty one does not', () => {
    const { open, clock, folder } = setUp('%d{dd}{UTC}.log');
    const { log, appender } = open();
    log('a');
    for (let day = 0; day < 4; day++, clock.time += DAY) appender.tick();
    appender.close();
    expect(contentsOf(folder)).toEqual({ '10.log': 'a\n', 'app.log': '' });
  });

  test('a restart continues its period, and gives a leftover its own date', () => {
    const { run, clock } = setUp('%d{yyyy/MM-dd}{UTC}-%i.log.gz');
    clock.time = Date.parse('2024-05-10T00:00:00.000Z');
    run('a');
    clock.time += DAY - 1;
    expect(run('b')).toEqual({ 'app.log': 'a\nb\n' });
    clock.time += 3 * DAY;
    expect(run('c')).toEqual({ '2024/05-10-1.log.gz': 'a\nb\n', 'app.log': 'c\n' });
  });

  test('a clock that steps back rolls nothing', () => {
    const { open, clock, folder } = setUp('%d{dd}{UTC}.log');
    const { log, appender } = open();
    for (const [n, days] of [0, -1, 0, 1].entries()) {
      clock.time = NOON + days * DAY;
      log(`${n}`);
    }
    appender.close();
    expect(contentsOf(folder)).toEqual({ '10.log': '0\n1\n2\n', 'app.log': '3\n' });
  });
});

test('onStartup rolls once a process, from minSize', () => {
  const { run, open } = setUp('app-%i.log', { onStartup: true, minSize: 3 });
  run('a');
  run('b');
  open({ firstOpen: false }).appender.close();
  expect(run('c')).toEqual({ 'app-1.log': 'a\nb\n', 'app.log': 'c\n' });
});

const otherDevice = existsSync('/dev/shm') && statSync('/dev/shm').dev !== statSync(tmpdir()).dev;

test.runIf(otherDevice)('archives may lie on another file system', () => {
  const archives = mkdtempSync('/dev/shm/ringlog-');
  onTestFinished(() => rmSync(archives, { recursive: true }));
  const { run } = setUp('', { maxSize: 2, filePattern: join(archives, '%i.gz') });
  expect([run('a', 'b'), contentsOf(archives)]).toEqual([{ 'app.log': 'b\n' }, { '1.gz': 'a\n' }]);
});

describe('gzip', () => {
  test('runs in the background, through several rolls', async () => {
    const { open, folder } = setUp('app-%i.log.gz', { maxSize: 2, filePermissions: '600' });
    const { log, appender, seen } = open();
    log(...'abcd');
    expect([appender.busy, readdirSync(folder).filter((name) => name.endsWith('.gz'))]).toEqual([true, []]);
    await expect.poll(() => appender.busy, { timeout: 30_000 }).toBe(false);
    expect(statSync(join(folder, 'app-3.log.gz')).mode & 0o777).toBe(0o600);
    appender.close();
    expect([contentsOf(folder), seen.errors]).toEqual([
      { 'app-1.log.gz': 'a\n', 'app-2.log.gz': 'b\n', 'app-3.log.gz': 'c\n', 'app.log': 'd\n' },
      [],
    ]);
  });

  test('what a kill left at each stage is finished at the next start', () => {
    const { run, put } = setUp('app-%i.log.gz');
    put('app-1.log', 'not begun\n');
    put('app-2.log', 'half done\n');
    put('app-2.log.ringlog-abc.tmp', 'junk');
    put('app-3.log', 'not deleted\n');
    put('app-3.log.gz', gzipSync('not deleted\n'));
    expect(run()).toEqual({
      'app-1.log.gz': 'not begun\n',
      'app-2.log.gz': 'half done\n',
      'app-3.log.gz': 'not deleted\n',
      'app.log': '',
    });
  });

  test('a file is not deleted for a .gz that merely has its length', () => {
    const { run, put } = setUp('app-%i.log.gz');
    put('app-1.log', 'new\n');
    put('app-1.log.gz', gzipSync('old\n'), NOON - DAY);
    expect(run()).toEqual({ 'app-1.log': 'new\n', 'app-1.log.gz': 'old\n', 'app.log': '' });
  });
});

describe('retention', () => {
  test('counts numerically and touches only its own archives', () => {
    const { run, put } = setUp('app-%i.log', { maxSize: 1, keep: { files: 3 } });
    const strangers = [
      'app-audit.log',
      'app-audit-1.log',
      'app-1.log.bak',
      'xapp-1.log',
      'app-01.log',
      'app-0.log',
      'app-1.p2.log',
      'app-1xlog',
      'app-2.log.gz.1',
    ];
    for (const name of strangers) put(name, '');
    const names = Object.keys(run(...range(12).map(String)));
    expect(names.sort()).toEqual([...strangers, 'app-9.log', 'app-10.log', 'app-11.log', 'app.log'].sort());
  });

  test.each([
    [{ age: 2.5 * DAY }, ['2024-05-08', '2024-05-09']],
    [{ size: 35 }, ['2024-05-07', '2024-05-08', '2024-05-09']],
    [{ files: 1, age: 9 * DAY, size: 1000 }, ['2024-05-09']],
    [{ files: 0 }, []],
  ])('%j', (keep, kept) => {
    const { run, put, folder } = setUp('%d{yyyy-MM-dd}/%i.log', { keep });
    for (const days of [1, 2, 3, 4]) put(`2024-05-0${10 - days}/1.log`, '123456789\n', NOON - days * DAY);
    run();
    expect(readdirSync(folder).sort()).toEqual([...kept, 'app.log']);
  });

  test('goes by time where names do not sort', () => {
    const { run, put } = setUp('%d{dd-MMM}.log', { keep: { files: 1 } });
    put('30-Apr.log', '', NOON - 10 * DAY);
    put('02-May.log', '', NOON - 8 * DAY);
    expect(Object.keys(run()).sort()).toEqual(['02-May.log', 'app.log']);
  });

  test.each([
    ['counted from the newest', [1, 2, 3, 4], [4, 3, 2, 1]],
    ['counted from the newest, some in one tick', [1, 1, 2, 2], [4, 3, 2, 1]],
    ['counted from the newest, and then from the oldest', [2, 3, 1, 1], [2, 1, 3, 4]],
    ['counted from the oldest, and then from the newest', [1, 2, 4, 3], [3, 4, 2, 1]],
    ['all of one time', [1, 1, 1, 1], [1, 2, 3, 4]],
    ['from a clock that stepped back', [2, 1, 4, 3], [1, 2, 3, 4]],
    ['from a clock that was ahead', [-1, -2, -3, -4], [1, 2, 3, 4]],
  ])('the oldest go first among archives %s', (_, hoursOld, order) => {
    const { open, put, folder } = setUp('%i', { maxSize: 1, keep: { files: 4 } });
    for (const [at, hours] of hoursOld.entries()) put(`${at + 1}`, '', NOON - hours * HOUR);
    const { log, appender } = open();
    log('first');
    const gone = new Set();
    for (let roll = 0; roll < 4; roll++) {
      log('next');
      for (const index of [1, 2, 3, 4]) if (!existsSync(join(folder, `${index}`))) gone.add(index);
    }
    appender.close();
    expect([...gone]).toEqual(order);
    expect(readdirSync(folder).sort()).toEqual([...'5678', 'app.log']);
  });

  test('age is enforced while nothing rolls', () => {
    const { open, clock, put, folder } = setUp('app-%i.log', { keep: { age: DAY } });
    put('app-1.log', '');
    const { appender } = open();
    clock.time += 2 * DAY;
    appender.tick();
    appender.close();
    expect(readdirSync(folder)).toEqual(['app.log']);
  });
});

test('a second writer of a path gets names of its own, and is told once', () => {
  const { open, folder } = setUp('app-%i.log.gz', { maxSize: 2 });
  const [first, second] = [open(), open()];
  first.log('a', 'b');
  second.log('c', 'd');
  for (const { appender } of [first, second]) appender.close();
  expect(contentsOf(folder)).toEqual({
    'app-1.log.gz': 'a\n',
    'app.log': 'b\n',
    'app-1.p2.log.gz': 'c\n',
    'app.p2.log': 'd\n',
  });
  expect([first.seen.errors, second.seen.errors.map((error) => error.code)]).toEqual([
    [],
    ['ERR_RINGLOG_PATH_IN_USE'],
  ]);
});

test('the silent lock of another container is cleared', () => {
  const { run, put } = setUp('app-%i.log');
  put('.app.log.elsewhere-1-0-abc.lock', 'x');
  expect(run('a')).toEqual({ 'app.log': linesOf(['a']) });
});

test.each([
  ['/logs/app.log', 'needs %d or %i'],
  ['/logs/app-%x.log', '%x is not one of'],
  ['/logs/app-%i.zip', 'gzip'],
  ['/logs/%d{yyyy-qq}', 'unknown letter q'],
  ['/logs/%d{yyyy}{Mars/Olympus}', 'unknown time zone'],
])('%s is refused', (pattern, message) => {
  expect(() => new FilePattern(pattern)).toThrow(message);
});
