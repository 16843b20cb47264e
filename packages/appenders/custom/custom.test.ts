import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../native/bundle.fixture.js';
import { openAppender, range } from '../appender.fixture.js';
import { registerThreadedAppenders } from '../threaded.js';

registerThreadedAppenders();

/** Opens a module whose factory returns `target`. */
function openCustom(target, surroundings = {}) {
  const module = join(scratchFolder(), 'appender.cjs');
  writeFileSync(module, 'exports.default = (options) => exports.make(options);');
  createRequire(module)(module).make = (options) => (options.key === 'value' ? target : null);
  return openAppender({ type: 'Custom', module, options: { key: 'value' } }, surroundings);
}

test('gets events, their bytes, batch ends and a close', async () => {
  const calls: unknown[] = [];
  const { log, appender } = openCustom({
    append: (event, encoded) =>
      calls.push([
        event.levelName,
        event.message,
        String(encoded),
        [...encoded.bytes.subarray(0, encoded.length)],
      ]),
    flush: () => calls.push('flush'),
    close: () => calls.push('close'),
  });
  log('a', 'é');
  await appender.close();
  expect(calls).toEqual([
    ['INFO', 'a', 'a\n', [97, 10]],
    ['INFO', 'é', 'é\n', [195, 169, 10]],
    'flush',
    'close',
  ]);
});

test('a missing module and a wrong product are named', () => {
  expect(() => openAppender({ type: 'Custom', module: '/no/such.cjs' })).toThrow('cannot find the module');
  expect(() => openCustom({})).toThrow('append method');
});

test('a throw in flush loses the batch', () => {
  const flush = () => {
    throw new Error('no');
  };
  const { log, seen } = openCustom({ append() {}, flush });
  log(...'abc');
  expect([seen.lost, seen.errors.length, seen.healthy]).toEqual([3, 1, 0]);
});

test('promises hold back delivery and, when many, the ring', async () => {
  const settlers: any[] = [];
  const { log, appender, seen } = openCustom({ append: () => new Promise((...both) => settlers.push(both)) });
  log(...range(1024).map(String));
  expect([appender.busy, appender.congested, appender.undelivered]).toEqual([true, true, 1]);
  settlers.shift()[1](new Error('refused'));
  await expect.poll(() => appender.undelivered).toBe(2);
  for (const [resolve] of settlers) resolve();
  await appender.close();
  expect([appender.busy, appender.undelivered, seen.lost, seen.errors.length]).toEqual([false, null, 1, 1]);
});

test('close gives up on a promise that never settles', async () => {
  let closed = false;
  const target = { append() {}, flush: () => new Promise(() => {}), close: () => (closed = true) };
  const { log, appender, seen } = openCustom(target, { shutdownTimeout: 10 });
  log('a', 'b');
  await appender.close();
  expect([closed, seen.lost, seen.errors[0].message]).toEqual([true, 2, 'it did not finish within 10 ms']);
});
