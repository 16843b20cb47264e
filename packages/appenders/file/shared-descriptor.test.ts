import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../native/bundle.fixture.js';
import { contentsOf, interceptWrites, linesOf, openAppender, textOf } from '../appender.fixture.js';
import { Checkpoint } from '../checkpoint.js';
import { CHECKPOINT_BYTES } from '../index.js';
import { quietly } from './files.js';

function setUp(type, options = {}) {
  const top = realpathSync(scratchFolder());
  const folder = join(top, 'logs');
  const fileName = join(folder, 'app.log');
  const filePattern = join(folder, 'a-%03i.log');
  const checkpoint = new Uint8Array(CHECKPOINT_BYTES);
  let instances = 0;
  const open = (surroundings = {}) =>
    openAppender(
      { type, fileName, filePattern, regionLength: 256, ...options },
      { checkpoint, firstOpen: instances++ === 0, ...surroundings },
    );
  /** The files of this test that the process has open, once for each descriptor. */
  const openFiles = () =>
    readdirSync('/proc/self/fd')
      .map((fd) => quietly(() => readlinkSync(`/proc/self/fd/${fd}`)))
      .filter((path) => path?.startsWith(top));
  /** Moves the folder away and leaves a file in its place, so that not even root can open the path. */
  const block = () => {
    renameSync(folder, `${folder}.old`);
    writeFileSync(folder, '');
  };
  const oldText = () => textOf(join(`${folder}.old`, 'app.log')).replace(/\0+$/, '');
  return { folder, fileName, checkpoint: new Checkpoint(checkpoint), open, openFiles, block, oldText };
}

const TYPES = ['File', 'RollingFile', 'MemoryMappedFile'];

describe.runIf(process.platform === 'linux').each(TYPES)('%s', (type) => {
  test('a later instance writes to the same descriptor, and the last close leaves none', () => {
    const { open, openFiles, fileName, folder } = setUp(type);
    const first = open();
    first.log('a');
    const before = openFiles();
    const second = open();
    expect(second.appender.fileId).toMatch(/^\d+:\d+$/);
    expect(second.appender.fileId).toBe(first.appender.fileId);
    first.appender.detach();
    second.log('b');
    expect([before.includes(fileName), openFiles()]).toEqual([true, before]);
    second.appender.close();
    expect([contentsOf(folder), openFiles()]).toEqual([{ 'app.log': 'a\nb\n' }, []]);
  });

  test('a path that cannot be opened again is reported once, and loses nothing', () => {
    const { open, block, oldText, folder, fileName } = setUp(type);
    const { log, appender, seen } = open();
    log('a');
    block();
    for (const method of ['tick', 'reopen', 'resume', 'tick']) {
      appender[method]();
      log(method);
    }
    expect([oldText(), seen.lost, seen.errors.length]).toEqual(['a\ntick\nreopen\nresume\ntick\n', 0, 1]);
    rmSync(folder);
    appender.tick();
    log('b');
    appender.close();
    expect(textOf(fileName)).toBe('b\n');
  });

  test('a close keeps what cannot be opened again, unless the appender is removed', () => {
    const { open, block, oldText, openFiles } = setUp(type);
    const first = open();
    first.log('a');
    block();
    first.appender.close();
    const second = open({ removed: true });
    second.log('b');
    second.appender.close();
    expect([oldText(), openFiles()]).toEqual(['a\nb\n', []]);
  });

  test("recovery neither uses nor closes the descriptor that has the dead process's number", () => {
    const { open, checkpoint, openFiles } = setUp(type);
    open().appender.detach();
    const before = openFiles();
    const { log, appender } = open({ recovering: true });
    log('a');
    expect([checkpoint.held, openFiles().length]).toEqual([null, 2 * before.length]);
    appender.close();
    expect(openFiles().length).toBe(before.length);
  });

  test('a noted number that has become another file is left alone', () => {
    const { open, checkpoint, folder, fileName } = setUp(type);
    open().appender.detach();
    const { fd } = checkpoint.held as any;
    closeSync(fd);
    const others = [openSync(join(folder, 'other'), 'a')];
    while (!others.includes(fd)) others.push(openSync(join(folder, 'other'), 'a'));
    const { log, appender } = open();
    log('a');
    appender.close();
    for (const other of others) closeSync(other);
    expect([textOf(fileName), textOf(join(folder, 'other'))]).toEqual(['a\n', '']);
  });

  test('while idle it brings back no folder, and holds no deleted file', () => {
    const { open, folder, fileName, openFiles } = setUp(type);
    const { log, appender, seen } = open();
    log('a');
    rmSync(folder, { recursive: true });
    for (const method of ['tick', 'resume', 'tick']) appender[method]();
    expect([existsSync(folder), openFiles()]).toEqual([false, []]);
    log('b');
    appender.close();
    expect([textOf(fileName), seen.errors]).toEqual(['b\n', []]);
  });

  test('lines for a deleted file that cannot be replaced count as lost', () => {
    const { open, fileName } = setUp(type);
    const { log, appender, seen } = open();
    rmSync(fileName);
    mkdirSync(fileName);
    appender.tick();
    log('a', 'b');
    appender.close();
    expect([seen.lost, seen.errors.at(-1).code]).toEqual([2, 'EISDIR']);
  });

  test('append: false empties the file once, whichever instance opens it', () => {
    const { open, folder, fileName } = setUp(type, { append: false, createOnDemand: true });
    mkdirSync(folder);
    writeFileSync(fileName, 'old\n');
    const [first, second] = [open(), open()];
    second.log('a');
    first.appender.resume();
    first.log('b');
    first.appender.close();
    expect(textOf(fileName)).toBe('a\nb\n');
  });

  test('instances of every kind of thread take turns, and leak and lose nothing', () => {
    const action = fc.constantFrom('log', 'log', 'log', 'tick', 'reopen', 'close', 'detach');
    const steps = fc.array(fc.tuple(fc.nat(3), action), { maxLength: 40, size: 'max' });
    const property = fc.property(steps, (steps) => {
      const { open, folder, openFiles } = setUp(type, { maxSize: 12 });
      const threads: any[] = [];
      const lines: string[] = [];
      const errors = [];
      const take = (thread, action) => {
        const fail = (error) => errors.push(error as never);
        threads[thread] ??= open({ keepsDescriptors: thread < 2, ownThread: false, fail });
        const { appender, log } = threads[thread];
        appender.resume();
        if (action === 'log') log(lines[lines.push(`line ${lines.length}`) - 1]);
        else appender[action]();
        if (action === 'close' || action === 'detach') threads[thread] = undefined;
      };
      for (const [thread, action] of steps) take(thread, action);
      for (const thread of [3, 2, 1, 0]) take(thread, 'close');
      const contents = contentsOf(folder);
      const names = Object.keys(contents).sort();
      expect(names.filter((name) => name.startsWith('.'))).toEqual([]);
      expect(names.map((name) => contents[name]).join('')).toBe(linesOf(lines));
      expect([errors, openFiles()]).toEqual([[], []]);
    });
    fc.assert(property, { seed: 10, numRuns: 100 });
  });
});

test.each(['RollingFile', 'MemoryMappedFile'])(
  '%s takes a deleted lock again with the next event',
  (type) => {
    const { open, folder } = setUp(type);
    const locks = () => readdirSync(folder).filter((name) => name.endsWith('.lock'));
    const { log, appender } = open();
    log('a');
    rmSync(join(folder, locks()[0]));
    appender.tick();
    expect(locks()).toEqual([]);
    log('b');
    expect(locks().length).toBe(1);
    appender.close();
    expect(contentsOf(folder)).toEqual({ 'app.log': 'a\nb\n' });
  },
);

test('after a write error the cut record is taken back and writing goes on, without the path', () => {
  const { open, block, oldText } = setUp('File');
  const { log, seen } = open();
  block();
  let calls = 0;
  const restore = interceptWrites((write) => (calls++ === 0 ? write(6) : -constants.errno.ENOSPC));
  log('one', 'two');
  restore();
  log('three');
  expect([oldText(), seen.lost]).toEqual(['one\nthree\n', 1]);
});

test('a successor completes a torn write without the path', () => {
  const { open, block, oldText, checkpoint } = setUp('File');
  const dead = open();
  const bytes = dead.context.checkpoint;
  let atDeath: any;
  const restore = interceptWrites((write, length) => {
    write(6);
    atDeath = bytes.slice();
    return length;
  });
  dead.log('one', 'two');
  restore();
  bytes.set(atDeath);
  block();
  const { appender, log } = open();
  expect([appender.recover(), checkpoint.held === null]).toEqual([null, false]);
  log('one', 'two', 'three');
  expect(oldText()).toBe('one\ntwo\nthree\n');
});
