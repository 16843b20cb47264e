import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { MODULES, NODES, nodeOf, Stack } from './stack.mjs';

const LOADERS = {
  tsx: [[join(MODULES, 'tsx/dist/cli.mjs')]],
  '--import tsx': [['--import', 'tsx']],
  'tsx in NODE_OPTIONS': [[], { NODE_OPTIONS: '--import tsx' }],
  'ts-node': [[join(MODULES, 'ts-node/dist/bin.js')], { TS_NODE_TRANSPILE_ONLY: 'true' }],
};

for (const [name, [flags, env]] of Object.entries(LOADERS)) {
  for (const version of NODES) {
    test(`a TypeScript transport works under ${name}, on Node ${version}`, async (t) => {
      const stack = new Stack(t);
      await stack.succeed([...flags, 'main.ts'], {
        node: nodeOf(version),
        env,
        cwd: stack.path('typescript'),
      });
      assert.equal(stack.take('typescript/target.log'), '{"level":30,"msg":"typed"}\n');
    });
  }
}

test('options that pino has typed compile with TypeScript 5', async (t) => {
  await new Stack(t).succeed([join(MODULES, 'typescript/bin/tsc'), '--project', 'typescript']);
});
