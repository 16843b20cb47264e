import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from './process.fixture.js';

const NETWORK_CODE = ['node:net', 'tlsOptions', 'node:dgram', 'node:dns', 'node:https', 'NetworkAppender'];
/** Code that is embedded as text, such as the drain thread's, is one line of many kilobytes. */
const LONGEST_LINE_OF_CODE = 5000;

/** The traces of network code in a built file and in all that it imports. */
async function networkCodeIn(file) {
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, 'dist', file)],
    bundle: true,
    treeShaking: false,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    write: false,
    logLevel: 'error',
  });
  const lines = outputFiles[0].text.split('\n').filter((line) => line.length < LONGEST_LINE_OF_CODE);
  return NETWORK_CODE.filter((trace) => lines.some((line) => line.includes(trace)));
}

test.each([
  'cjs/core.js',
  'esm/index.js',
  'esm/pino.js',
  'esm/log4js.js',
  'esm/winston.js',
  'esm/register.js',
])('%s carries no network code', async (file) => expect(await networkCodeIn(file)).toEqual([]));

test('the command line does, to recover a journal', async () => {
  expect(await networkCodeIn('esm/cli.js')).toEqual(NETWORK_CODE);
});
