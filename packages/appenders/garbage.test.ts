import { spawnSync } from 'node:child_process';
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bundle, NODE, scratchFolder } from '../native/bundle.fixture.js';

async function bytesPerBatch(appenders, ...flags) {
  const program = await bundle(new URL('garbage.fixture.ts', import.meta.url));
  // Young space must hold a whole round's garbage.
  const heap = ['--expose-gc', '--min-semi-space-size=64', '--max-semi-space-size=64'];
  const child = spawnSync(NODE, [...heap, ...flags, program, JSON.stringify(appenders)], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  return JSON.parse(String(child.stderr));
}

test('no appender allocates for an event or a batch, and none draws a deprecation warning', async () => {
  const folder = scratchFolder();
  const module = join(folder, 'appender.cjs');
  writeFileSync(
    module,
    'let sum = 0; module.exports = () => ({ append(e, r) { sum ^= e.level + r.bytes[r.length - 1]; } });',
  );
  // Sparse, with offsets that are no small integers.
  const large = join(folder, 'large.log');
  writeFileSync(large, '');
  truncateSync(large, 2 ** 32);
  const appenders = [
    { type: 'Console' },
    { type: 'File', fileName: join(folder, 'a.log') },
    { type: 'RandomAccessFile', fileName: large },
    { type: 'RollingFile', fileName: join(folder, 'b.log'), filePattern: join(folder, 'b-%d.log') },
    { type: 'MemoryMappedFile', fileName: join(folder, 'c.log') },
    { type: 'Custom', module },
  ];
  expect(await bytesPerBatch(appenders, '--pending-deprecation')).toEqual(
    appenders.map(() => expect.closeTo(0, 0)),
  );
});

test('where the binding is refused, writeSync does the work and its garbage shows', async () => {
  const preload = join(scratchFolder(), 'preload.cjs');
  writeFileSync(preload, 'process.binding = () => { throw new Error("refused"); };');
  const [bytes] = await bytesPerBatch([{ type: 'Console' }], '--require', preload);
  expect(bytes).toBeGreaterThan(16);
});
