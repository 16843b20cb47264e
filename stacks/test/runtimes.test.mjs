import { join } from 'node:path';
import { describe, test } from 'node:test';
import { assertEnding, assertJournalRecovers, assertLikePino, assertThreadsShareRing } from './runtimes.mjs';
import { MODULES } from './stack.mjs';

/** The exit code of each ending in `apps/runtimes/endings.mjs`. */
const ENDINGS = {
  idle: 0,
  exit: 3,
  throw: 1,
  timer: 1,
  rejection: 1,
  reportError: 1,
  handled: 0,
  signal: null,
  shutdown: 0,
};

const RUNTIMES = {
  Bun: {
    command: [join(MODULES, '@oven/bun-linux-x64/bin/bun'), '--no-install'],
    preload: ['--preload', 'ringlog/register'],
    endings: ENDINGS,
  },
  Deno: {
    command: [
      join(MODULES, '@deno/linux-x64-glibc/deno'),
      'run',
      '-A',
      '--cached-only',
      '--node-modules-dir=manual',
    ],
    preload: ['--preload', '../node_modules/ringlog/dist/esm/register.js'],
    endings: { ...ENDINGS, 'Deno.exit': 3 },
  },
};

for (const [name, { command, preload, endings }] of Object.entries(RUNTIMES)) {
  describe(name, () => {
    for (const file of ['./import.mjs', './require.cjs'])
      test(`under the preload ${file} writes pino's lines`, (t) => assertLikePino(t, command, preload, file));
    for (const [ending, code] of Object.entries(endings))
      test(`the backlog outlives the ending "${ending}"`, (t) => assertEnding(t, command, ending, code));
    test('threads share the ring', (t) => assertThreadsShareRing(t, command));
    test('the journal outlives SIGKILL', (t) => assertJournalRecovers(t, command));
  });
}
