import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { linesOf, Project, ROOT } from './process.fixture.js';

// biome-ignore format: a list of like things
const FILES = ['basic', 'levels', 'formatters', 'redact', 'escaping', 'is-level-enabled', 'custom-levels', 'error',
  'serializers', 'mixin', 'mixin-merge-strategy', 'timestamp', 'timestamp-nano', 'hooks', 'http', 'metadata',
  'complex-objects', 'crlf', 'error-key', 'multistream'];

/** docs/pino.md says why each of these fails. */
const KNOWN_FAILURES = [
  'formatters: throws when custom level formatter is used with transport.targets',
  "serializers: Symbol.for('pino.serializers')",
  'serializers: children inherit parent Symbol serializers',
];

const REPORTER = `export default async function* (events) {
  for await (const { type, data } of events) {
    if ((type === 'test:pass' || type === 'test:fail') && data.details.type !== 'suite' && !data.skip)
      yield JSON.stringify({ name: data.name, passed: type === 'test:pass', error: data.details.error?.message }) + '\\n';
  }
}`;

/** Runs one of the test files that pino ships, with ringlog's entry in place of pino's. */
async function runShipped(project: Project, file: string) {
  const { stderr } = await project.run(
    `const Module = require('node:module');
    const [theirs, ours] = [require.resolve('pino'), require.resolve('ringlog/pino')];
    const resolve = Module._resolveFilename;
    Module._resolveFilename = function (...args) {
      const file = resolve.apply(this, args);
      return file === theirs ? ours : file;
    };
    require('pino/test/${file}.test.js');
    process.on('exit', () => {
      if (theirs in require.cache || !(ours in require.cache)) console.error('the import was not redirected');
    });`,
    {
      name: `${file}.cjs`,
      execArgv: ['--test-reporter=./reporter.mjs', `--test-reporter-destination=${file}.jsonl`],
    },
  );
  // A log call reports what it would otherwise throw, so an assertion inside a mixin shows only here.
  expect(linesOf(stderr), file).toEqual([]);
  return project.records(`${file}.jsonl`).map((result) => ({ ...result, name: `${file}: ${result.name}` }));
}

test("pino's own tests pass, but for the documented differences", async () => {
  const project = new Project();
  project.write('reporter.mjs', REPORTER);
  const results = [];
  for (const file of FILES) results.push(...(await runShipped(project, file)));

  const failures = results.filter(({ passed }) => !passed);
  expect(
    failures.map(({ name }) => name),
    JSON.stringify(failures, null, 1),
  ).toEqual(KNOWN_FAILURES);
  expect(results.length).toBe(424);
  expect(1 - failures.length / results.length).toBeGreaterThanOrEqual(0.97);
  const docs = readFileSync(join(ROOT, 'docs/pino.md'), 'utf8');
  for (const name of KNOWN_FAILURES) expect(docs).toContain(name.slice(name.indexOf(': ') + 2));
});
