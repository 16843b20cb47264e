import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { MODULES, STACKS, Stack } from './stack.mjs';

const SUITES = {
  'fastify/test/logger': (file) => file.endsWith('.test.js'),
  'pino-http/test': (file) => file.endsWith('.js'),
};

for (const [folder, isTest] of Object.entries(SUITES)) {
  test(`the tests in ${folder} that pass with pino pass under the preload`, async (t) => {
    const stack = new Stack(t);
    const run = async (preloads) => {
      const NODE_OPTIONS = [...preloads, stack.path('witness.cjs'), stack.path('localhost.cjs')]
        .map((file) => `--import "${file}"`)
        .join(' ');
      const env = { NODE_OPTIONS, PATH: dirname(process.execPath) };
      const results = [];
      for (const file of readdirSync(join(MODULES, folder)).filter(isTest)) {
        const { stdout } = await stack.start(['--test-reporter=tap', join(MODULES, folder, file)], { env })
          .done;
        for (const [, result, name] of stdout.matchAll(/^ *(ok|not ok) \d+ - (.*)$/gm))
          results.push({ name: `${file}: ${name}`, passed: result === 'ok' });
      }
      return { results, realPino: stack.witnesses().some((witness) => witness.realPino) };
    };
    const theirs = await run([]);
    const ours = await run([join(STACKS, '../dist/esm/register.js')]);
    const passed = ({ results }) => results.filter((result) => result.passed).map((result) => result.name);
    t.diagnostic(
      `of ${theirs.results.length}, pino passes ${passed(theirs).length} and ringlog ${passed(ours).length}`,
    );
    assert.deepEqual([theirs.realPino, ours.realPino], [true, false]);
    assert.ok(passed(theirs).length > 0.9 * theirs.results.length, 'the suite does not run with pino');
    assert.deepEqual(
      passed(theirs).filter((name) => !passed(ours).includes(name)),
      [],
    );
  });
}
