import {
  chmodSync,
  chownSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../native/bundle.fixture.js';
import { contentsOf, openAppender, textOf } from '../appender.fixture.js';
import { probeAppender } from '../index.js';

function setUp(options = {}) {
  const folder = scratchFolder();
  const fileName = join(folder, 'app.log');
  const filePattern = join(folder, 'app-%i.log.gz');
  const settings = { type: 'RollingFile', fileName, filePattern, maxSize: 2, regionLength: 256, ...options };
  const run = (...messages) => {
    probeAppender(settings);
    const { log, appender, seen } = openAppender(settings);
    log(...messages);
    appender.close();
    expect(seen.errors).toEqual([]);
  };
  return { folder, fileName, settings, run };
}

const permissionsOf = (path) => {
  const { mode, uid, gid } = statSync(path);
  return [mode & 0o777, uid, gid];
};

/** Gives a file a mode that the umask would not, and as root another owner. */
function restrict(path) {
  writeFileSync(path, '');
  chmodSync(path, 0o662);
  if (process.getuid?.() === 0) chownSync(path, 1234, 4321);
  return permissionsOf(path);
}

test('the new file and the archives keep the mode and owner, in the background and at a close', async () => {
  const { folder, fileName, settings } = setUp();
  const expected = restrict(fileName);
  const { log, appender } = openAppender(settings);
  log('a', 'b');
  await expect.poll(() => appender.busy, { timeout: 30_000 }).toBe(false);
  log('c');
  appender.close();
  expect(readdirSync(folder).sort()).toEqual(['app-1.log.gz', 'app-2.log.gz', 'app.log']);
  for (const name of readdirSync(folder)) expect(permissionsOf(join(folder, name))).toEqual(expected);
});

test('filePermissions decides the mode of the new file', () => {
  const { fileName, run } = setUp({ filePermissions: '640' });
  const [, ...owner] = restrict(fileName);
  run('a', 'b');
  expect(permissionsOf(fileName)).toEqual([0o640, ...owner]);
});

test.each([
  ['File', 'a\nb\n'],
  ['RollingFile', 'b\n'],
  ['MemoryMappedFile', 'a\nb\n'],
])('%s writes through a chain of links to a folder that is missing', (type, text) => {
  const { folder, fileName, run } = setUp({ type });
  symlinkSync('hop', fileName);
  symlinkSync('volume/deep/real.log', join(folder, 'hop'));
  run('a', 'b');
  expect(lstatSync(fileName).isSymbolicLink()).toBe(true);
  expect(contentsOf(join(folder, 'volume'))).toEqual({ 'deep/real.log': text });
});

test("a link's target is no archive, even if its name fits the pattern", () => {
  const { folder, fileName, run } = setUp({ keep: { files: 1 } });
  symlinkSync('app-1.log', fileName);
  run('a', 'b');
  expect(contentsOf(folder)).toEqual({ 'app-1.log': 'b\n', 'app-2.log.gz': 'a\n' });
});

const otherDevice = existsSync('/dev/shm') && statSync('/dev/shm').dev !== statSync(tmpdir()).dev;

test.runIf(otherDevice)('a link may lead to another file system', () => {
  const volume = mkdtempSync('/dev/shm/ringlog-');
  onTestFinished(() => rmSync(volume, { recursive: true }));
  const { folder, fileName, run } = setUp();
  const expected = restrict(join(volume, 'real.log'));
  symlinkSync(join(volume, 'real.log'), fileName);
  run('a', 'b');
  expect([contentsOf(folder), contentsOf(volume)]).toEqual([
    { 'app-1.log.gz': 'a\n' },
    { 'real.log': 'b\n' },
  ]);
  expect([fileName, join(folder, 'app-1.log.gz')].map(permissionsOf)).toEqual([expected, expected]);
});

test('a roll that a kill stopped between its two renames is finished, with the mode', () => {
  const { folder, fileName, run } = setUp();
  const expected = restrict(join(folder, '.app.log.next'));
  run('a');
  expect([contentsOf(folder), permissionsOf(fileName)]).toEqual([{ 'app.log': 'a\n' }, expected]);
});

test('nothing is moved while the new file cannot be made', () => {
  const { folder, fileName, settings } = setUp();
  const { log, appender, seen } = openAppender(settings);
  mkdirSync(join(folder, '.app.log.next'));
  for (const message of 'abc') {
    log(message);
    appender.tick();
  }
  expect([textOf(fileName), seen.errors.length]).toEqual(['a\nb\nc\n', 1]);
  rmSync(join(folder, '.app.log.next'), { recursive: true });
  log('d');
  appender.close();
  expect(contentsOf(folder)).toEqual({ 'app-1.log.gz': 'a\nb\nc\n', 'app.log': 'd\n' });
});

test('an instance that is detached leaves its compression to the next', async () => {
  const { folder, settings } = setUp();
  const first = openAppender(settings, { ownThread: false });
  first.log('a', 'b', 'c');
  const second = openAppender(settings, { checkpoint: first.context.checkpoint, firstOpen: false });
  first.appender.detach();
  expect([first.appender.busy, second.appender.busy]).toEqual([false, true]);
  await expect.poll(() => second.appender.busy, { timeout: 30_000 }).toBe(false);
  second.appender.close();
  expect([contentsOf(folder), first.seen.errors, second.seen.errors]).toEqual([
    { 'app-1.log.gz': 'a\n', 'app-2.log.gz': 'b\n', 'app.log': 'c\n' },
    [],
    [],
  ]);
});
