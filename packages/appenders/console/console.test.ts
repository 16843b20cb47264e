import { execFileSync } from 'node:child_process';
import { closeSync, constants as flags, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../native/bundle.fixture.js';
import { interceptWrites, linesOf, numbered, openAppender, range, textOf } from '../appender.fixture.js';
import { PIPE_BUF } from '../buffered.js';

const { EAGAIN, EPIPE, ENOSPC } = constants.errno;

function consoleOn(kind, options = {}, surroundings = {}) {
  const path = join(scratchFolder(), 'out');
  if (kind === 'pipe') execFileSync('mkfifo', [path]);
  const fd = openSync(path, kind === 'pipe' ? 'r+' : 'w');
  onTestFinished(() => closeSync(fd));
  return { path, fd, ...openAppender({ type: 'Console', fd, ...options }, surroundings) };
}

test('leaves its descriptor open', () => {
  const { path, fd, log, appender } = consoleOn('file');
  log('a');
  appender.close();
  writeSync(fd, 'b');
  expect(textOf(path)).toBe('a\nb');
});

test('output is exact through EAGAIN and writes of 0 or 1 byte', () => {
  const { path, log, seen } = consoleOn('file');
  const messages = range(20).map((n) => `${numbered(n)}€😀`);
  let calls = 0;
  onTestFinished(interceptWrites((write) => [() => -EAGAIN, () => 0, () => write(1)][calls++ % 3]()));
  log(...messages);
  expect([textOf(path), seen.errors, seen.lost]).toEqual([linesOf(messages), [], 0]);
});

test('gives up when told to, counts what is missing and resumes on a fresh line', () => {
  let patience = 3;
  const { path, log, seen } = consoleOn(
    'file',
    {},
    { keepWaiting: (progressed) => progressed || patience-- > 0 },
  );
  let calls = 0;
  const restore = interceptWrites((write) => (calls++ === 0 ? write(6) : -EAGAIN));
  log('one', 'two', 'three');
  restore();
  log('four');
  expect([textOf(path), seen.lost, seen.errors[0].code]).toEqual(['one\ntw\nfour\n', 2, 'EAGAIN']);
});

test.each([
  [EPIPE, 1],
  [ENOSPC, 3],
])('errno %i is tried %i times in three batches', (errno, tries) => {
  const { log, seen } = consoleOn('file');
  let calls = 0;
  onTestFinished(interceptWrites(() => ++calls && -errno));
  for (const message of 'abc') log(message);
  expect([calls, seen.errors.length, seen.lost, seen.healthy]).toEqual([tries, tries, 3, 0]);
});

test.each([
  [true, [PIPE_BUF, PIPE_BUF / 2, 2 * PIPE_BUF, 2]],
  [false, [3.5 * PIPE_BUF + 2]],
])('with atomicWrites %s a pipe gets writes of %j bytes', (atomicWrites, expected) => {
  const { log } = consoleOn('pipe', { atomicWrites });
  const lengths: number[] = [];
  onTestFinished(interceptWrites((write, length) => lengths.push(length) && write(length)));
  log(...[0.5, 0.5, 0.5, 2].map((share) => 'x'.repeat(share * PIPE_BUF - 1)), 'y');
  expect(lengths).toEqual(expected);
});

test('its fileId is the device and inode', () => {
  const { fd, appender } = consoleOn('file');
  expect(appender.fileId).toBe(`${fstatSync(fd).dev}:${fstatSync(fd).ino}`);
});

describe.each(['Console', 'File'])('a postponed write of %s to a full pipe', (type) => {
  function fullPipe() {
    const fileName = join(scratchFolder(), 'pipe');
    execFileSync('mkfifo', [fileName]);
    const fd = openSync(fileName, flags.O_RDWR | flags.O_NONBLOCK);
    onTestFinished(() => closeSync(fd));
    const chunks: Buffer[] = [];
    const read = () => {
      const chunk = Buffer.alloc(2 ** 20);
      try {
        chunks.push(chunk.subarray(0, readSync(fd, chunk)));
      } catch (error: any) {
        if (error.code !== 'EAGAIN') throw error;
      }
      return String(Buffer.concat(chunks));
    };
    const checkpoint = new Uint8Array(256);
    const open = (context) => openAppender({ type, fd, fileName }, { checkpoint, ...context });
    return { read, open };
  }

  /** Does what the drain does after a postponement. */
  function replay({ appender, append }, messages) {
    for (let at = appender.recover() ?? 0; at < messages.length; at++) append(messages[at], at + 1);
    appender.flush();
  }

  const batches = {
    'short lines': range(2000).map(numbered),
    'long lines': range(20).map((n) => `${n} ${'€'.repeat(7001)}`),
    'a first line that is longer than the pipe': ['€'.repeat(70_000), 'next'],
  };

  test.each(Object.entries(batches))('is finished by the next instance: %s', (_, messages) => {
    const { read, open } = fullPipe();
    const standIn = open({ postpone: () => true, keepWaiting: (progressed) => progressed });
    standIn.log(...messages);
    const early = read();
    standIn.log('late');
    expect(read()).toBe(early);
    expect(early.length).toBeLessThan(linesOf(messages).length);
    const next = open({ keepWaiting: () => read() !== '' });
    replay(next, [...messages, 'late']);
    next.append('after', messages.length + 2);
    next.appender.flush();
    expect(read()).toBe(linesOf([...messages, 'late', 'after']));
    for (const { seen } of [standIn, next]) expect([seen.errors, seen.lost]).toEqual([[], 0]);
  });

  test.each(Object.entries(batches))('may be postponed again and again: %s', (_, messages) => {
    const { read, open } = fullPipe();
    const standIn = open({ postpone: () => true });
    for (let turn = 0; turn < 20; turn++) {
      replay(standIn, messages);
      read();
    }
    expect([read(), standIn.seen.lost]).toEqual([linesOf(messages), 0]);
  });
});
