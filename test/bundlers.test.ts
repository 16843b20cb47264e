import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { build as viteBuild } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { linesOf, numbered, Project } from './process.fixture.js';

const BODY = `
  let workers = 0;
  process.on('worker', () => workers++);
  for (let i = 0; i < 200; i++) getLogger('app').info('{}', i);
  flushSync();
  pino({ base: null, timestamp: false }).info('pino');
  flushSync();
  log4js.configure({ appenders: { out: { type: 'stdout', layout: { type: 'pattern', pattern: '%p %m' } } },
    categories: { default: { appenders: ['out'], level: 'info' } } }).getLogger().info('log4js');
  flush().then(() => setImmediate(() => console.log('workers', workers)));`;

const SOURCES = {
  'main.mjs': `import { flush, flushSync, getLogger } from 'ringlog';
    import log4js from 'ringlog/log4js';
    import pino from 'ringlog/pino'; ${BODY}`,
  'main.cjs': `const { flush, flushSync, getLogger } = require('ringlog');
    const log4js = require('ringlog/log4js');
    const pino = require('ringlog/pino'); ${BODY}`,
};

const YAML = `
adopt: false
appenders:
  out:
    type: RollingFile
    fileName: logs/app.log
    filePattern: logs/app-%i.log.gz
    maxSize: 500 b
    layout: { type: PatternLayout, pattern: '%m%n' }
`;

/** Runs a lone bundle, after the project that it came from has no say: in a folder with no node_modules above it. */
function expectToRun(bundle) {
  const folder = mkdtempSync(join(tmpdir(), 'ringlog-bundle-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, `app${bundle.slice(-4)}`);
  cpSync(bundle, file);
  writeFileSync(join(folder, 'ringlog.config.yaml'), YAML);
  const { status, stdout, stderr } = spawnSync(process.execPath, [file], {
    cwd: folder,
    env: {},
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(linesOf(stdout)).toEqual(['{"level":30,"msg":"pino"}', 'INFO log4js', 'workers 1']);
  expect(readdirSync(join(folder, 'logs'))).toEqual(['app-1.log.gz', 'app.log']);
  const read = (name) => readFileSync(join(folder, 'logs', name));
  expect(linesOf(`${gunzipSync(read('app-1.log.gz'))}${read('app.log')}`)).toEqual(numbered(200));
}

test.each([
  ['main.mjs', 'esm', 'out.mjs'],
  ['main.mjs', 'cjs', 'out.cjs'],
  ['main.cjs', 'cjs', 'out.cjs'],
] as const)('esbuild: %s as minified %s', async (source, format, out) => {
  const project = new Project();
  const outfile = project.path(out);
  const entryPoints = [project.write(source, SOURCES[source])];
  const { warnings } = await build({
    entryPoints,
    outfile,
    format,
    bundle: true,
    minify: true,
    platform: 'node',
  });
  expect(warnings).toEqual([]);
  expectToRun(outfile);
});

test.each(['main.mjs', 'main.cjs'])('webpack: %s', async (source) => {
  const project = new Project();
  const stats = await promisify(webpack)({
    mode: 'production',
    target: 'node',
    context: project.folder,
    entry: project.write(source, SOURCES[source]),
    output: { path: project.path('out'), filename: 'main.cjs' },
    // Minifying is esbuild's part of these tests, and takes webpack many seconds.
    optimization: { minimize: false },
  });
  const { errors, warnings } = stats.toJson({ all: false, errors: true, warnings: true });
  expect([...errors, ...warnings].map(({ message }) => message)).toEqual([]);
  expectToRun(project.path('out/main.cjs'));
});

test('Vite SSR', async () => {
  const project = new Project();
  const warnings = [];
  await viteBuild({
    root: project.folder,
    configFile: false,
    logLevel: 'silent',
    ssr: { noExternal: true },
    build: {
      ssr: project.write('main.mjs', SOURCES['main.mjs']),
      outDir: 'out',
      rolldownOptions: { checks: { pluginTimings: false }, onwarn: ({ message }) => warnings.push(message) },
    },
  });
  expect(warnings).toEqual([]);
  expectToRun(project.path('out/main.mjs'));
});

test('where no thread may start, it says so once and logs synchronously', async () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const { code, stdout, stderr } = await new Project().run(
    `import { getLogger } from 'ringlog';
    for (const text of 'ab') getLogger().info(text);
    process.kill(process.pid, 'SIGKILL');`,
    { execArgv: [flag, '--allow-fs-read=*', '--no-warnings'] },
  );
  expect(code).toBe(null);
  expect(linesOf(stderr)).toEqual([expect.stringContaining('logging is synchronous from here on')]);
  expect(linesOf(stdout).map((line) => JSON.parse(line).msg)).toEqual(['a', 'b']);
});
