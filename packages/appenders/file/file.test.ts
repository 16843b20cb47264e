import {
  appendFileSync,
  existsSync,
  mkdirSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../native/bundle.fixture.js';
import { interceptWrites, openAppender, textOf } from '../appender.fixture.js';
import { probeAppender } from '../index.js';

function setUp(type) {
  const fileName = join(scratchFolder(), 'logs', 'app.log');
  const settings = { type, fileName, ...(type === 'RollingFile' && { filePattern: `${fileName}.%i` }) };
  const open = (options = {}, surroundings = {}) =>
    openAppender({ ...settings, regionLength: 256, ...options }, surroundings);
  const prepare = (text) => {
    mkdirSync(dirname(fileName), { recursive: true });
    writeFileSync(fileName, text);
  };
  return { fileName, settings, open, prepare };
}

describe.each(['File', 'RandomAccessFile', 'RollingFile', 'MemoryMappedFile'])('%s', (type) => {
  test('appends, and empties the file only at the first open', () => {
    const { fileName, open } = setUp(type);
    const run = (message, append, firstOpen) => {
      const { log, appender } = open({ append }, { firstOpen });
      log(message);
      appender.close();
      return textOf(fileName);
    };
    expect([
      run('a', true, true),
      run('b', true, true),
      run('c', false, false),
      run('d', false, true),
    ]).toEqual(['a\n', 'a\nb\n', 'a\nb\nc\n', 'd\n']);
  });

  test('createOnDemand and filePermissions', () => {
    const { fileName, open } = setUp(type);
    expect(() => open({ filePermissions: 'rw' })).toThrow('rw-r-----');
    const { log, appender } = open({ createOnDemand: true, filePermissions: 'rw-rw----' });
    appender.tick();
    appender.reopen();
    expect(existsSync(dirname(fileName))).toBe(false);
    log('a');
    appender.close();
    expect(statSync(fileName).mode & 0o777).toBe(0o660);
  });

  test('starts a fresh line after a torn one', () => {
    const { fileName, open, prepare } = setUp(type);
    prepare('whole\nto');
    const { log, appender } = open();
    log('a', 'b');
    appender.close();
    expect(textOf(fileName)).toBe('whole\nto\na\nb\n');
  });

  test('a layout that throws midway leaves nothing', () => {
    const { fileName, open } = setUp(type);
    const encode = (event, sink) => {
      const text = event.text(event.message).toString();
      sink.text(`${text}\n`);
      if (text.startsWith('bad')) throw new Error('no');
    };
    const { append, appender } = open({}, { layout: () => ({ encode }) });
    append('a');
    expect(() => append('bad'.repeat(100_000))).toThrow('no');
    append('b');
    appender.close();
    expect(textOf(fileName)).toBe('a\nb\n');
  });

  test('a huge record is written whole, in its place', () => {
    const { fileName, open } = setUp(type);
    const huge = '€'.repeat(1_000_000);
    const { log, appender } = open();
    log('a', huge, 'b');
    log('c');
    appender.close();
    expect(textOf(fileName) === `a\n${huge}\nb\nc\n`).toBe(true);
  });

  test('a file that cannot be opened is reported, counted and tried again', async () => {
    const { fileName, open } = setUp(type);
    mkdirSync(fileName, { recursive: true });
    const { log, appender, seen } = open();
    log('a', 'b');
    expect([seen.errors[0].code, seen.lost, seen.healthy]).toEqual(['EISDIR', 2, 0]);
    rmSync(fileName, { recursive: true });
    await expect.poll(() => log('c') ?? seen.healthy).toBe(1);
    appender.close();
    expect(textOf(fileName)).toBe('c\n');
  });

  test.each(['reopen', 'tick'])('follows a rename on %s', (method) => {
    const { fileName, open } = setUp(type);
    const { log, appender } = open();
    log('a');
    renameSync(fileName, `${fileName}.old`);
    log('b');
    appender[method]();
    log('c');
    appender.close();
    expect([textOf(`${fileName}.old`), textOf(fileName)]).toEqual(['a\nb\n', 'c\n']);
  });

  test.each([
    ['its folder is deleted', (fileName) => rmSync(dirname(fileName), { recursive: true })],
    ['it is truncated', (fileName) => truncateSync(fileName)],
  ])('starts again when %s', (_, damage) => {
    const { fileName, open } = setUp(type);
    const { log, appender, seen } = open();
    log('a');
    damage(fileName);
    appender.tick();
    log('b');
    appender.close();
    expect([textOf(fileName), seen.errors]).toEqual(['b\n', []]);
  });

  test('instances take turns, also after one has closed', () => {
    const { fileName, open } = setUp(type);
    const first = open();
    const second = open({}, { checkpoint: first.context.checkpoint, firstOpen: false });
    let expected = '';
    const turn = ({ appender, log }, message) => {
      appender.resume();
      log(message);
      expected += `${message}\n`;
    };
    for (let n = 0; n < 30; n++) turn(n % 3 ? first : second, `${n}`.repeat(n * 500));
    first.appender.resume();
    first.appender.close();
    turn(second, 'last');
    second.appender.close();
    expect([textOf(fileName) === expected, first.seen.errors, second.seen.errors]).toEqual([true, [], []]);
  });

  test('the probe names what is wrong and touches no file', () => {
    const { fileName, settings, prepare } = setUp(type);
    probeAppender(settings);
    expect(existsSync(fileName)).toBe(false);
    prepare('old\n');
    probeAppender({ ...settings, append: false });
    expect(textOf(fileName)).toBe('old\n');
    expect(() => probeAppender({ ...settings, fileName: dirname(fileName) })).toThrow('is a folder');
    for (const createOnDemand of [true, false]) {
      const below = { ...settings, createOnDemand, fileName: join(fileName, 'a', 'b.log') };
      expect(() => probeAppender(below)).toThrow(expect.objectContaining({ option: 'fileName' }));
    }
  });
});

test('writes by itself between records once past bufferSize, or always with immediateFlush', () => {
  const { fileName, open } = setUp('File');
  const { append } = open({ bufferSize: 10 });
  const seen = ['aaaa', 'bbb', 'cc', 'd'].map((message) => append(message) ?? textOf(fileName).length);
  expect(seen).toEqual([0, 0, 12, 12]);
  open({ immediateFlush: true }).append('e');
  expect(textOf(fileName)).toBe('aaaa\nbbb\ncc\ne\n');
});

test.each([
  ['is taken back', '', 'one\nfour\n'],
  ['stays if another process has written since', 'theirs\n', 'one\ntwtheirs\nfour\n'],
])('the record that a full disk cut %s', (_, foreign, expected) => {
  const { fileName, open } = setUp('File');
  const { log, seen } = open();
  let calls = 0;
  const restore = interceptWrites((write) => {
    if (calls++ === 0) return write(6);
    restore();
    appendFileSync(fileName, foreign);
    return -constants.errno.ENOSPC;
  });
  log('one', 'two', 'three');
  log('four');
  expect([textOf(fileName), seen.lost, seen.errors.map((error) => error.code)]).toEqual([
    expected,
    2,
    ['ENOSPC'],
  ]);
});
