// The checks that every runtime and processor must pass. `runtime` has the program and its first arguments.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { recordsOf, Stack, steadyLines } from './stack.mjs';

const QUIET = { DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1' };

export function run(stack, [node, ...flags], args) {
  return stack.start([...flags, ...args], { node, env: QUIET, cwd: stack.path('runtimes') }).done;
}

function numbered(count, text = String) {
  return Array.from({ length: count }, (_, i) => `${text(i)}\n`).join('');
}

/** A failure does not print the texts, which are long. */
function assertSameText(actual, expected) {
  assert.ok(actual === expected, `the texts differ, with ${actual.length} characters for ${expected.length}`);
}

export async function assertLikePino(t, runtime, preload, file) {
  const stack = new Stack(t);
  const theirs = await run(stack, runtime, [file]);
  const ours = await run(stack, runtime, [...preload, file]);
  assert.deepEqual([theirs.code, theirs.stderr], [0, 'function pino\n']);
  assert.deepEqual([ours.code, ours.stderr], [0, 'function ringlog\n']);
  assert.equal(steadyLines(theirs.stdout).length, 5008);
  assert.deepEqual(steadyLines(ours.stdout), steadyLines(theirs.stdout));
  const lag = recordsOf(ours.stdout)[0].time - recordsOf(theirs.stdout)[0].time;
  assert.ok(lag > 0 && lag < 3_600_000, `the clock is off by ${lag} ms`);
}

export async function assertEnding(t, runtime, ending, expectedCode) {
  const stack = new Stack(t);
  const { code, stderr } = await run(stack, runtime, ['endings.mjs', ending]);
  assert.equal(code, expectedCode, stderr);
  assert.doesNotMatch(stderr, /ringlog:/);
  assertSameText(stack.take('runtimes/out.log'), numbered(20_001));
}

export async function assertThreadsShareRing(t, runtime) {
  const stack = new Stack(t);
  const { code, stdout, stderr } = await run(stack, runtime, ['threads.mjs']);
  assert.deepEqual([code, stderr], [0, '']);
  assert.equal(recordsOf(stdout)[0].written, 20_000);
  const lines = stack.take('runtimes/out.log').split(/(?<=\n)/);
  assert.equal(lines.length, 20_000);
  for (const name of ['main', 'a', 'b', 'c']) {
    const expected = numbered(5000, (i) => `${name} ${i} ${'é'.repeat(i % 90)}`);
    assertSameText(lines.filter((line) => line.startsWith(`${name} `)).join(''), expected);
  }
}

export async function assertJournalRecovers(t, runtime, stack = new Stack(t)) {
  const killed = await run(stack, runtime, ['killed.mjs']);
  assert.equal(killed.code, null, killed.stderr);
  assert.equal(readdirSync(stack.path('runtimes/journal')).length, 1);
  const recovered = await run(stack, runtime, ['killed.mjs', 'recover']);
  assert.equal(recovered.code, 0, recovered.stderr);
  assertSameText(stack.take('runtimes/out.log'), numbered(20_000));
  assert.deepEqual(readdirSync(stack.path('runtimes/journal')), []);
}
