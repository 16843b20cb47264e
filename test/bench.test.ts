import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { countLines } from '../bench/harness/line-counter.mjs';
import { runCase } from '../bench/harness/run-case.mjs';
import { Figures } from '../bench/report/figures.mjs';
import { SUITES } from '../bench/suites/index.mjs';
import { Project } from './process.fixture.js';

const tiny = { probe: 'calls', library: 'ringlog', workload: 'parameters', warmMs: 4, ms: 4 };

test('a case whose lines all arrive gives its figures', async () => {
  const metrics = await runCase(tiny);
  expect(Object.keys(metrics).sort()).toEqual(['callerNs', 'cpuNs', 'lineBytes', 'linesPerSecond']);
  expect(metrics.lineBytes).toBeGreaterThan('GET /api/users/10000/orders took 0 ms'.length);
});

test('a case that loses lines fails', async () => {
  const filters = [{ type: 'RegexFilter', regex: '.* took 7 ms', onMatch: 'DENY', onMismatch: 'NEUTRAL' }];
  await expect(runCase({ ...tiny, settings: { filters } })).rejects.toThrow(
    /\d+ lines were logged, [1-9]\d* arrived/,
  );
});

test('a case with one line too many fails', async () => {
  const preload = pathToFileURL(new Project().write('extra.mjs', 'console.log("extra")'));
  await expect(runCase(tiny, { nodeOptions: [`--import=${preload}`] })).rejects.toThrow('lines were logged');
});

test('line feeds are told from every other byte, in every position', () => {
  const pairs = Array.from({ length: 2 ** 16 }, (_, i) => [i >> 8, i & 255, 11]).flat();
  expect(countLines(Uint8Array.from([...pairs, 10]))).toBe(513);
});

test('every target is worked out from cases that exist', () => {
  const everyMetric = (value) => new Proxy({}, { get: () => [value] });
  for (const { cases, targets } of SUITES) {
    const samples = Object.fromEntries(cases.map(({ id }, i) => [id, everyMetric(cases.length - i)]));
    expect(Object.keys(samples)).toHaveLength(cases.length);
    expect(targets(new Figures({ samples })).filter(({ measured }) => measured === null)).toEqual([]);
    expect(targets(new Figures({ samples: {} })).filter(({ met }) => met)).toEqual([]);
  }
});
