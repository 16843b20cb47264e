import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Project, ROOT } from './process.fixture.js';

const scratch = mkdtempSync(join(tmpdir(), 'ringlog-pack-'));
const { scripts: _, ...manifest } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const tarball = join(scratch, `ringlog-${manifest.version}.tgz`);
const installed = join(scratch, 'app/node_modules/ringlog');

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

const tool = (name) => join(ROOT, 'node_modules/.bin', name);

beforeAll(() => {
  // A copy without the scripts, because `npm pack` would rebuild the dist that other tests are using.
  const copy = join(scratch, 'copy');
  for (const part of ['LICENSE', ...manifest.files])
    cpSync(join(ROOT, part), join(copy, part), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest));
  execFileSync('npm', ['pack', '--silent', '--pack-destination', scratch], { cwd: copy });
  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['xzf', tarball, '--strip-components=1', '-C', installed]);
});

afterAll(() => rmSync(scratch, { recursive: true }));

test('every entry and the command run from the tarball, with no other package', () => {
  const app = join(scratch, 'app');
  cpSync(join(ROOT, 'test/installed.fixture.mjs'), join(app, 'main.mjs'));
  expect(run(app, process.execPath, '--import', 'ringlog/register', 'main.mjs')).toBe('ok\n');
  expect(run(app, join(installed, manifest.bin.ringlog), '--version')).toBe(`${manifest.version}\n`);
});

test('publint finds nothing', () => {
  run(scratch, tool('publint'), 'run', tarball, '--strict');
});

test('are-the-types-wrong finds nothing', () => {
  run(
    scratch,
    tool('attw'),
    tarball,
    '--no-definitely-typed',
    '--exclude-entrypoints',
    'ringlog.schema.json',
  );
});

test('the licences of bundled packages ship', () => {
  const text = readFileSync(join(installed, 'dist/THIRD-PARTY-LICENSES.txt'), 'utf8');
  for (const name of ['valibot', 'yaml', 'jsonc-parser', 'fastest-levenshtein'])
    expect(text).toMatch(new RegExp(`^${name} [\\d.]+\n\n[^]{0,200}Copyright`, 'm'));
});

test("the drain's and the runtime's declarations do not ship", () => {
  const files = readdirSync(join(installed, 'dist/esm/types'), { recursive: true });
  expect(files).toContain('api/index.d.ts');
  expect(files.filter((file) => /^(drain|runtime\/runtime|logger\/call)/.test(file))).toEqual([]);
});

test('the types compile in a strict project that checks its libraries', () => {
  const project = new Project();
  const source = `
    import { configure, getLogger, type Logger } from 'ringlog';
    import log4js, { type Configuration } from 'ringlog/log4js';
    import pino from 'ringlog/pino';
    import 'ringlog/register';
    import { capture } from 'ringlog/testing';
    import { RinglogTransport } from 'ringlog/winston';
    import winston from 'winston';

    configure({ appenders: { out: { type: 'File', fileName: 'a' } } });
    // @ts-expect-error
    configure({ appenders: { out: { type: 'File', fileName: 1 } } });
    export const log: Logger = getLogger('a').child({ b: 1 });
    export const message: string = capture().events[0].message;
    const old: Configuration = { appenders: { a: { type: 'stdout' } }, categories: {} };
    const legacy: log4js.Logger = log4js.configure(old).getLogger();
    legacy.level = 'debug';
    configure({ onError: (error) => void error.code });
    // @ts-expect-error
    log4js.getLogger().loud();
    pino({ level: 'info' }).child({}).info('a');
    winston.createLogger({ transports: [new RinglogTransport({ format: winston.format.json() })] });`;
  const files = ['a.mts', 'a.cts'].map((name) => project.write(name, source));
  const options = [
    '--noEmit',
    '--strict',
    '--exactOptionalPropertyTypes',
    '--types',
    'node',
    '--target',
    'es2022',
  ];
  run(project.folder, tool('tsc'), ...options, '--module', 'nodenext', ...files);
  run(project.folder, tool('tsc'), ...options, '--module', 'preserve', project.write('b.ts', source));
});
