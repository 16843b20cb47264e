import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import webpack from 'webpack';
import { Project, ROOT } from './process.fixture.js';

async function bundle(contents) {
  const stdin = { contents, resolveDir: ROOT };
  const { outputFiles, warnings } = await build({ stdin, bundle: true, minify: true, write: false });
  expect(warnings).toEqual([]);
  return outputFiles[0].text;
}

/** Runs a bundle where there is nothing of Node's, and returns what reached the console or `note`. */
function run(code, script) {
  const calls = [];
  const note =
    (name) =>
    (...args) =>
      void calls.push(JSON.parse(JSON.stringify([name, ...args])));
  const names = ['log', 'trace', 'debug', 'info', 'warn', 'error'];
  const console = Object.fromEntries(names.map((name) => [name, note(name)]));
  runInNewContext(`Date.now = () => 1500; ${code}; ${script}`, { console, note });
  return calls;
}

let ours: string;
let theirs: string;

beforeAll(async () => {
  ours = await bundle("import pino from 'ringlog/pino'; globalThis.pino = pino;");
  theirs = await bundle("import pino from 'pino'; globalThis.pino = pino;");
});

const CALLS = `
  for (const level of Object.keys(log.levels.values)) log[level]('at %s', level);
  log.info({ user: { id: 1, password: 'DUMMY' }, n: 2 }, '%d of %j', 1, { a: 1 }, 'extra');
  log.warn({ only: 'fields' });
  log.warn(5);
  log.error(Object.assign(new TypeError('failed'), { stack: 'here', code: 7 }), 'caught');
  const child = log.child({ a: 1 }).child({ b: 2 }, { level: 'debug' });
  child.debug('text');
  child.error({ user: { id: 2 } }, 'with %s', 'fields');
  child.level = 'error';
  child.info('hidden');
  note('state')(log.level, log.levelVal, log.levels, log.isLevelEnabled('debug'), child.bindings());`;
const SERIALIZERS = 'serializers: { user: (user) => user.id, n: (n) => -n }';

test.each([
  '',
  "{ level: 'trace', customLevels: { audit: 35 } }",
  '{ enabled: false }',
  '{ browser: { disabled: true } }',
  '{ browser: { asObject: true } }',
  "{ messageKey: 'text', timestamp: pino.stdTimeFunctions.isoTime, browser: { asObject: true } }",
  '{ timestamp: false, browser: { asObject: true, asObjectBindingsOnly: true } }',
  "{ browser: { write: note('write') } }",
  "{ browser: { write: { error: note('write') } } }",
  '{ browser: { formatters: { level: (label) => ({ label }), log: (line) => ({ line }) } } }',
  `{ ${SERIALIZERS} }`,
  `{ ${SERIALIZERS}, browser: { serialize: true } }`,
  `{ ${SERIALIZERS}, browser: { asObject: true, serialize: ['n', '!stdSerializers.err'] } }`,
  `{ ${SERIALIZERS}, browser: { transmit: { send: note('send') } } }`,
  "{ level: 'debug', browser: { transmit: { level: 'warn', send: note('send') } } }",
  "{ redact: ['*.password', 'b'], browser: { asObject: true } }",
  "{ redact: { paths: ['user.password'], remove: true }, browser: { asObject: true } }",
  "{ redact: { paths: ['user.id'], censor: (id, path) => path + id }, browser: { asObject: true } }",
])("pino(%s) does what pino's browser build does", (options) => {
  const script = `const log = pino(${options}); ${CALLS}`;
  expect(run(ours, script)).toEqual(run(theirs, script));
});

test.each(['', 'asObject: true', 'asObject: true, asObjectBindingsOnly: true'])(
  'with { %s } no secret is printed or transmitted, and no argument is changed',
  (mode) => {
    const calls = run(
      ours,
      `const log = pino({ redact: ['user.password'], browser: { ${mode && `${mode},`} transmit: { send: note('send') } } });
      const user = { password: 'DUMMY' };
      log.info({ user });
      log.child({ user }).info('%j', { user });
      log.info({ user: { toJSON: () => user } });
      log.info(Object.assign(new Error('failed'), { user }));
      log.child({}, { redact: ['card'] }).info({ card: 'DUMMY' });
      note('kept')(user);`,
    );
    expect(calls.pop()).toEqual(['kept', { password: 'DUMMY' }]);
    expect(calls).toHaveLength(10);
    for (const call of calls.map((each) => JSON.stringify(each))) {
      expect(call).toContain('[Redacted]');
      expect(call).not.toContain('DUMMY');
    }
  },
);

test('an event that only `transmit.level` lets through is sent, and unlike with pino is not printed', () => {
  const options = "{ level: 'error', browser: { transmit: { level: 'info', send: note('send') } } }";
  expect(run(ours, `pino(${options}).info('a')`).map(([name]) => name)).toEqual(['send']);
});

test('a call that fails is reported, and does not throw', () => {
  const calls = run(ours, "pino({ browser: { write() { throw 'broken'; } } }).info('a')");
  expect(calls).toEqual([['error', 'ringlog: an event was dropped:', 'broken']]);
});

test('the build is small, and `require` yields the function under esbuild and webpack', async () => {
  expect(ours.length).toBeLessThan(12_000);
  const source = "require('ringlog/pino')().info('a');";
  expect(run(await bundle(source), '')).toEqual([['info', 'a']]);
  const project = new Project();
  const stats = await promisify(webpack)({
    mode: 'none',
    target: 'web',
    entry: project.write('main.cjs', source),
    output: { path: project.path('out') },
  });
  expect(stats.hasErrors() || stats.hasWarnings()).toBe(false);
  expect(run(readFileSync(project.path('out/main.js'), 'utf8'), '')).toEqual([['info', 'a']]);
});

test("Jest's jsdom environment, which sets the browser condition too, keeps the build for Node", async () => {
  const { stdout } = await new Project().run(
    `import { createRequire } from 'node:module';
    console.log(typeof createRequire(import.meta.url)('ringlog/pino').destination);`,
    { execArgv: ['--conditions=browser'] },
  );
  expect(stdout).toBe('function\n');
});
