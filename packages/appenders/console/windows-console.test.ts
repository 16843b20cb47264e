import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { bundle, NODE, scratchFolder } from '../../native/bundle.fixture.js';

const READER = fileURLToPath(new URL('../../../test/fixtures/reader.py', import.meta.url));

// This shows which way is chosen, on a Linux terminal. It does not show what a Windows console displays.
test.runIf(process.platform === 'linux' && spawnSync('python3', ['-V']).status === 0).each([
  ['win32', 'terminal', ['é\n€😀\n']],
  ['win32', 'pipe', []],
  ['linux', 'terminal', []],
])('on %s a %s is given the texts %j', async (platform, kind, texts) => {
  const program = await bundle(new URL('windows-console.fixture.ts', import.meta.url));
  const { stdout, stderr } = spawnSync('python3', [READER, kind, '', NODE, program, platform], {
    cwd: scratchFolder(),
    encoding: 'utf8',
  });
  expect([stdout, stderr]).toEqual(['é\n€😀\n', JSON.stringify(texts)]);
});
