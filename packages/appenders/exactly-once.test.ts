import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bundle, NODE, scratchFolder } from '../native/bundle.fixture.js';
import { contentsOf, linesOf, numbered, range } from './appender.fixture.js';

test.each([
  ['File', 1500, {}],
  ['RollingFile', 600, { maxSize: 6000 }],
  ['MemoryMappedFile', 3000, { regionLength: 256 }],
])('%s has each event once after kills at every kind of step', async (type, total, options) => {
  const program = await bundle(new URL('doomed.fixture.ts', import.meta.url));
  const folder = scratchFolder();
  const settings = {
    type,
    fileName: join(folder, 'z.log'),
    filePattern: join(folder, 'a-%03i.log.gz'),
    ...options,
  };
  const journal = join(scratchFolder(), 'journal');
  const run = (fatalStep) =>
    spawnSync(NODE, [program, JSON.stringify({ settings, journal, total, fatalStep })]);

  let kills = 0;
  for (const fatalStep of fc.sample(fc.noBias(fc.integer({ min: 1, max: 70 })), { seed: 5, numRuns: 40 })) {
    const { signal, stderr } = run(fatalStep);
    expect(String(stderr)).toBe('');
    if (signal === null) break;
    kills++;
  }
  expect(run(0).status).toBe(0);
  expect(kills).toBeGreaterThan(10);

  const contents = contentsOf(folder);
  const names = Object.keys(contents).sort();
  expect(names.filter((name) => !/^(z\.log|a-\d+\.log\.gz)$/.test(name))).toEqual([]);
  expect(names.map((name) => contents[name]).join('')).toBe(linesOf(range(total).map(numbered)));
});
