import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { NODES, nodeOf, Stack } from './stack.mjs';

const PROGRAM = `import pino from 'pino'; import { stats } from 'ringlog';
  pino({ base: null, timestamp: false }).info(stats().published); pino({ base: null, timestamp: false }).info(stats().published);`;

async function assertReplaced(t, version, flags) {
  const stack = new Stack(t);
  writeFileSync(stack.path('main.mjs'), PROGRAM);
  for (const flag of ['--require', '--import']) {
    const args = [...flags, flag, 'ringlog/register', 'main.mjs'];
    const { code, stdout, stderr } = await stack.start(args, { node: nodeOf(version) }).done;
    assert.deepEqual([code, stdout], [0, '{"level":30,"msg":0}\n{"level":30,"msg":1}\n'], stderr);
  }
}

test('the preload works on Node 20.5, which has no Module.register', (t) => assertReplaced(t, '20.5', []));

for (const version of NODES) {
  const permission = [version === '20' ? '--experimental-permission' : '--permission', '--allow-fs-read=*'];
  test(`the preload works under the permission model of Node ${version}, with and without threads`, async (t) => {
    await assertReplaced(t, version, permission);
    await assertReplaced(t, version, [...permission, '--allow-worker']);
  });
}
