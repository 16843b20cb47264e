import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { run } from './runtimes.mjs';
import { NODES, nodeOf, PRELOAD, STACKS, Stack } from './stack.mjs';

for (const version of NODES) {
  for (const threads of [[], ['--allow-worker']]) {
    test(`Node ${version} under the permission model ${threads} loses nothing and oversteps nothing`, async (t) => {
      const stack = new Stack(t);
      const out = stack.path('runtimes/out');
      mkdirSync(out);
      const flags = [
        version === '20' ? '--experimental-permission' : '--permission',
        `--allow-fs-read=${join(STACKS, '..', '*')}`,
        ...['--allow-fs-write', join(out, '*')],
        ...threads,
      ];
      const { code, stdout, stderr } = await run(
        stack,
        [nodeOf(version), ...flags, ...PRELOAD],
        ['permitted.mjs'],
      );
      assert.equal(code, 0, stderr);

      const count = (text) => text.match(/event \d+/g)?.length;
      const read = (name) => (name.endsWith('.gz') ? gunzipSync : String)(readFileSync(join(out, name)));
      const names = readdirSync(out);
      assert.equal(count(stdout), 200);
      for (const start of ['native', 'astray', 'pino', 'log4js'])
        assert.equal(
          count(
            names
              .filter((name) => name.startsWith(start))
              .map(read)
              .join(),
          ),
          200,
          start,
        );
      assert.ok(names.includes('native-1.log.gz'), stderr);

      assert.ok(!existsSync(stack.path('runtimes/forbidden')));
      assert.match(stderr, /refused: ring\.journal: .*--allow-addons/);
      assert.match(stderr, /refused: .*appenders\.out\.fileName/);
      assert.match(stderr, /ringlog: appender "astray"/);
      assert.equal(stderr.includes('logging is synchronous'), threads.length === 0, stderr);
      if (threads.length === 0) assert.equal(stderr.match(/^refused: /gm).length, 3);
      else assert.equal(read('transport.txt'), 'false');
    });
  }
}
