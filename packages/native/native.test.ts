import { spawnSync } from 'node:child_process';
import { closeSync, fstatSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { bundle, NODE, scratchFolder } from './bundle.fixture.js';
import {
  FileWindow,
  MAP_ALIGNMENT,
  mapFileOver,
  reserveBlocks,
  schedYield,
  tryLockFile,
  unmapFileOver,
} from './index.js';

function open(path, flags = 'r+') {
  const fd = openSync(path, flags);
  onTestFinished(() => closeSync(fd));
  return fd;
}

function fileOf(length) {
  const path = join(scratchFolder(), 'file');
  writeFileSync(path, 'abc');
  const fd = open(path);
  reserveBlocks(fd, 0, length);
  return { path, fd };
}

test('threads wait and write through an overlaid buffer, and the content but not the lock survives SIGKILL', async () => {
  const path = join(scratchFolder(), 'file');
  const child = spawnSync(NODE, [await bundle(new URL('overlay.fixture.ts', import.meta.url)), path]);
  expect([child.signal, String(child.stdout)]).toEqual(['SIGKILL', 'ok true']);
  const bytes = readFileSync(path);
  expect([bytes.readInt32LE(0), bytes.readInt32LE(MAP_ALIGNMENT - 4)]).toEqual([42, 77]);
  expect(tryLockFile(open(path))).toBe(true);
});

test('without koffi the error says what to install', async () => {
  const program = await bundle(new URL('overlay.fixture.ts', import.meta.url));
  const env = { ...process.env, NODE_PATH: '' };
  const child = spawnSync(NODE, [program, 'file'], { cwd: dirname(program), env });
  expect(String(child.stderr)).toContain('run "npm install koffi"');
});

test('unmapping parts the buffer from the file', () => {
  const { path, fd } = fileOf(MAP_ALIGNMENT);
  const buffer = new SharedArrayBuffer(2 * MAP_ALIGNMENT);
  const offset = mapFileOver(buffer, fd, MAP_ALIGNMENT);
  const bytes = Buffer.from(buffer, offset, 3);
  expect(String(bytes)).toBe('abc');
  bytes.write('x');
  unmapFileOver(buffer, offset, MAP_ALIGNMENT);
  expect([...bytes]).toEqual([0, 0, 0]);
  bytes.write('yyy');
  expect(readFileSync(path).toString('latin1', 0, 3)).toBe('xbc');
});

test('a mapping that would not fit its buffer is refused', () => {
  const { fd } = fileOf(2 * MAP_ALIGNMENT);
  expect(() => mapFileOver(new SharedArrayBuffer(MAP_ALIGNMENT), fd, 2 * MAP_ALIGNMENT)).toThrow(RangeError);
  expect(() => mapFileOver(new SharedArrayBuffer(2 * MAP_ALIGNMENT), fd, 100)).toThrow(RangeError);
});

test('a window moves along a file', () => {
  const { path, fd } = fileOf(2 * MAP_ALIGNMENT);
  const window = FileWindow.over(fd, 0, MAP_ALIGNMENT);
  window.bytes.write('1');
  window.show(fd, MAP_ALIGNMENT);
  window.bytes.write('2');
  window.release();
  expect(readFileSync(path, 'latin1').split(/\0+/)).toEqual(['1bc', '2', '']);
});

test('reserved blocks are real, and failures are errno errors', () => {
  const { path, fd } = fileOf(2 ** 20);
  expect(fstatSync(fd).blocks * 512).toBeGreaterThanOrEqual(2 ** 20);
  const readOnly = open(path, 'r');
  expect(() => reserveBlocks(readOnly, 0, 2 ** 21)).toThrow(expect.objectContaining({ code: 'EBADF' }));
  expect(() => FileWindow.over(readOnly, 0, MAP_ALIGNMENT)).toThrow(
    expect.objectContaining({ code: 'EACCES' }),
  );
});

test('a lock excludes other opens of the file', () => {
  const { path, fd } = fileOf(1);
  expect([tryLockFile(fd), tryLockFile(open(path)), tryLockFile(fd)]).toEqual([true, false, true]);
});

test('the core can be given up', () => {
  expect(schedYield()).not.toThrow();
});
