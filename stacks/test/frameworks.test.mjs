import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { MODULES, nodeOf, PRELOAD, Stack, steadyLines } from './stack.mjs';

const WITNESS = ['--import', './witness.cjs'];

/** Waits for something that a running process is to bring about. */
async function until({ child, output }, condition) {
  while (!condition()) {
    assert.equal(child.exitCode ?? child.signalCode, null, output.stderr + output.stdout);
    await sleep(50);
  }
}

for (const app of ['nest', 'koa', 'hono', 'fastify', 'hapi', 'hapi instance']) {
  for (const version of ['20', '26']) {
    test(`${app} writes the lines that it does with pino, on Node ${version}`, async (t) => {
      const stack = new Stack(t);
      const [name, ...rest] = app.split(' ');
      const run = async (flags) => {
        const args = [...flags, ...WITNESS, `frameworks/${name}.mjs`, ...rest];
        return steadyLines((await stack.succeed(args, { node: nodeOf(version) })).stdout);
      };
      const theirs = await run([]);
      stack.assertRealPino();
      for (const expected of [/"user":7.*in /, /"authorization":"\[Redacted\]"/, /"broken"/])
        assert.match(theirs.join('\n'), expected);
      assert.deepEqual(await run(PRELOAD), theirs);
      // Without an instance, hapi-pino asks for `process.stdout`, which is a stream object.
      stack.assertRinglog(app === 'hapi' ? 0 : theirs.length);
    });
  }
}

test('Next.js, built with Turbopack, writes the lines that it does with pino', async (t) => {
  const stack = new Stack(t);
  const next = join(MODULES, 'next/dist/bin/next');
  await stack.succeed([next, 'build', '--turbopack', 'next']);
  assert.match(readdirSync(stack.path('next/.next/node_modules')).join(), /^pino-[0-9a-f]+$/);
  const run = async (flags, version) => {
    const args = [...flags, ...WITNESS, next, 'start', 'next', '--hostname', '127.0.0.1', '--port', '0'];
    const server = stack.start(args, { node: nodeOf(version) });
    await until(server, () => server.output.stdout.includes('Ready'));
    const [address] = /http:\/\/127\.0\.0\.1:\d+/.exec(server.output.stdout);
    assert.equal(await (await fetch(`${address}/hello`)).text(), 'hi');
    await until(server, () => server.output.stdout.includes('in handler'));
    server.child.kill('SIGTERM');
    const { stdout, stderr } = await server.done;
    assert.doesNotMatch(stderr, /ringlog:/);
    return steadyLines(stdout);
  };
  const theirs = await run([], '20');
  stack.assertRealPino();
  assert.equal(theirs.length, 1);
  for (const version of ['20', '26']) {
    assert.deepEqual(await run(PRELOAD, version), theirs);
    stack.assertRinglog(1);
  }
});

for (const mode of ['fork', 'cluster']) {
  test(`PM2 in ${mode} mode collects the lines that it does with pino`, async (t) => {
    const stack = new Stack(t);
    // The path of a socket must be short. The file tells PM2 that this is not its first run, which calls home.
    const home = mkdtempSync(join(tmpdir(), 'pm2-'));
    t.after(() => rmSync(home, { recursive: true, force: true }));
    writeFileSync(join(home, 'touch'), '');
    const run = async (flags) => {
      const app = { script: 'frameworks/pm2.cjs', exec_mode: mode, instances: 2, node_args: flags };
      const logs = { out_file: 'out.log', merge_logs: true, kill_timeout: 30_000, vizion: false };
      writeFileSync(stack.path('pm2.json'), JSON.stringify({ apps: [{ ...app, ...logs }] }));
      // This command is its own daemon, so nothing outlives it.
      const pm2 = stack.start([join(MODULES, 'pm2/bin/pm2-runtime'), 'pm2.json'], {
        env: { PM2_HOME: home },
      });
      await until(
        pm2,
        () => existsSync(stack.path('ready')) && readFileSync(stack.path('ready')).length === 2,
      );
      stack.take('ready');
      pm2.child.kill('SIGINT');
      await pm2.done;
      const lines = steadyLines(stack.take('out.log'));
      return ['0', '1'].map((id) => lines.filter((line) => line.includes(`"instance":"${id}"`)));
    };
    const theirs = await run([]);
    assert.deepEqual(stack.witnesses(), Array(2).fill({ realPino: true, published: 0 }));
    assert.deepEqual(
      theirs.map((lines) => lines.length),
      [201, 201],
    );
    assert.deepEqual(await run(PRELOAD), theirs);
    assert.deepEqual(stack.witnesses(), Array(2).fill({ realPino: false, published: 201 }));
  });
}
