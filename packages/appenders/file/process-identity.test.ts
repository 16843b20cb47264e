import { spawn } from 'node:child_process';
import { existsSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../../native/bundle.fixture.js';
import { contentsOf, openAppender } from '../appender.fixture.js';
import { ownIdentity } from './process-identity.js';

// A system without /proc.
vi.mock('node:fs', async (original) => {
  const fs: any = await original();
  const readFileSync = (path, ...rest) =>
    fs.readFileSync(String(path).replace(/^\/proc/, '/missing'), ...rest);
  return { ...fs, readFileSync };
});

/** Leaves a lock of `pid` that was renewed at `time`, and returns the name that a new appender then writes to. */
function contend(pid, time) {
  const folder = scratchFolder();
  const { scope, started } = ownIdentity();
  expect(started).toBe('0');
  const lock = join(folder, `.app.log.${scope}-${pid}-0-abc.lock`);
  writeFileSync(lock, 'x');
  utimesSync(lock, time / 1000, time / 1000);
  const fileName = join(folder, 'app.log');
  openAppender({ type: 'RollingFile', fileName, filePattern: `${fileName}.%i` }).appender.close();
  return Object.keys(contentsOf(folder)).filter((name) => name.endsWith('.log'));
}

test("a lock with this process's id is dead if it is older than the process", () => {
  const start = Date.now() - process.uptime() * 1000;
  expect([contend(process.pid, start - 100), contend(process.pid, start + 100)]).toEqual([
    ['app.log'],
    ['app.p2.log'],
  ]);
});

test("so is one with another process's id", ({ skip }) => {
  if (!existsSync('/bin/ps')) skip('it needs ps');
  const child = spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)']);
  onTestFinished(() => void child.kill());
  const start = Date.now();
  expect([contend(child.pid, start - 60_000), contend(child.pid, start)]).toEqual([
    ['app.log'],
    ['app.p2.log'],
  ]);
});
