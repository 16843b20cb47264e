import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { fileWith, scratchFolder, settingsOf } from './config.fixture.js';
import { watchConfiguration } from './index.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function watch(file) {
  const onChange = vi.fn();
  const stop = watchConfiguration(file, 1000, onChange);
  const changes = () => {
    onChange.mockClear();
    vi.advanceTimersByTime(5000);
    return onChange.mock.calls.length;
  };
  return { changes, stop };
}

test('a rewrite and a replacement each count once, a half-saved file not at all', () => {
  const file = fileWith('c.yaml', 'root: info');
  const { changes, stop } = watch(file);
  expect(changes()).toBe(0);
  writeFileSync(file, '');
  expect(changes()).toBe(0);
  writeFileSync(file, 'root: debug');
  expect(changes()).toBe(1);
  writeFileSync(`${file}.new`, 'root: error');
  rmSync(file);
  expect(changes()).toBe(0);
  renameSync(`${file}.new`, file);
  expect(changes()).toBe(1);
  stop();
  writeFileSync(file, 'root: off');
  expect(changes()).toBe(0);
});

test('a swapped link to the folder counts, as Kubernetes updates a ConfigMap', () => {
  const at = join.bind(null, scratchFolder());
  for (const version of ['one', 'two']) {
    mkdirSync(at(version));
    writeFileSync(at(version, 'c.yaml'), 'root: info');
    symlinkSync(version, at(`${version}.link`));
  }
  symlinkSync('one.link/c.yaml', at('c.yaml'));
  const { changes } = watch(at('c.yaml'));
  renameSync(at('two.link'), at('one.link'));
  expect(changes()).toBe(1);
});

test('a change between reading and watching is not missed', () => {
  const file = fileWith('c.yaml', 'root: info');
  settingsOf(undefined, file);
  writeFileSync(file, 'root: debug');
  expect(watch(file).changes()).toBe(1);
});

test('the callback may stop the watch', () => {
  const file = fileWith('c.yaml', 'root: info');
  const stop = watchConfiguration(file, 1000, () => stop());
  writeFileSync(file, 'root: debug');
  vi.advanceTimersByTime(5000);
  expect(vi.getTimerCount()).toBe(0);
});
