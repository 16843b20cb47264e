import { renameSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { IMPORTS, linesOf, Project, prelude } from './process.fixture.js';

const LOG = "getLogger('app').info({ user: 'ann', password: 'DUMMY' }, 'login');";
const BY_PATH = { user: 'ann', password: '[Redacted]', msg: 'login' };
const WITHOUT_VALUES = { ...BY_PATH, user: '[Redacted]' };
const WHY = 'events are written without their values';

async function run(files, source = LOG, options = {}) {
  const project = new Project();
  for (const [name, text] of Object.entries<any>(files)) project.write(name, text);
  const { code, stdout, stderr } = await project.run(`${IMPORTS} ${source}`, options);
  expect(code, stderr).toBe(0);
  return { project, stdout, stderr, records: () => linesOf(stdout).map((line) => JSON.parse(line)) };
}

const yaml = (text) => ({ 'ringlog.config.yaml': text });

describe('at the start', () => {
  test.each([
    ['a bad level', 'redact: [password]\nroot: { level: inof }'],
    ['an unknown appender', 'Redact: password\nroot: { appenders: [gone] }'],
    ['a bad property', 'properties: { key: password, bad: [1] }\nredact: ["${key}"]'],
    [
      'a file that cannot be opened',
      'redact: [password]\nappenders: { a: { type: File, fileName: package.json/a } }',
    ],
    ['a logger with a like name', 'redact: [password]\nloggers: { react: inof }'],
  ])('%s keeps the paths', async (_, text) => {
    const { records, stderr } = await run(yaml(text));
    expect(records()).toMatchObject([BY_PATH]);
    expect(stderr).toContain('the configuration is unusable');
    expect(stderr).not.toContain(WHY);
  });

  test.each([
    { RINGLOG_CONFIG: 'absent.yaml' },
    { RINGLOG_LEVEL: 'verbose' },
    { RINGLOG_RING_SIZE: 'big' },
    { RINGLOG_JOURNAL: 'package.json/journal' },
  ])('%j keeps the paths', async (env) => {
    const { records, stderr } = await run(yaml('redact: [password]'), LOG, { env });
    expect(records()).toMatchObject([BY_PATH]);
    expect(stderr).toContain('ringlog: ');
  });

  test.each([
    ['an open bracket', yaml('redact: [password\nroot: info')],
    ['a missing space', yaml('redact:[password]')],
    ['a key given twice', yaml('redact: [token]\nredact: [password]')],
    ['a legacy code page', yaml(Buffer.from('# café\nredact: [password]', 'latin1'))],
    [
      'broken JSON in UTF-16',
      { 'ringlog.config.json': Buffer.from('\ufeff{ "redact": ["password"] ', 'utf16le') },
    ],
    ['a file past the limit', yaml(`${'#\n'.repeat(300_000)}redact: [password]`)],
    ['more paths than the settings hold', yaml(`redact: [password, ${'x'.repeat(300_000)}]`)],
    ['a bad path', yaml('redact: [token, password..]')],
    ["pino's form", yaml('redact: { paths: [password] }')],
    ['an unset variable', yaml('redact: ${env:UNSET}')],
    ['a misspelling', yaml('redcat: [password]')],
    ['a misspelling in a broken file', yaml('redcat: [password')],
    ['a longer name', yaml('redaction: [password]')],
    ['wrong indentation', yaml('root:\n  level: info\n  redact: [password]')],
    ['indentation under the loggers', yaml('loggers:\n  db: info\n  redact: [password]')],
  ])('%s hides every value', async (_, files) => {
    const { records, stderr } = await run(files);
    expect(records()).toMatchObject([WITHOUT_VALUES]);
    expect(stderr).toMatch(new RegExp(`${WHY}: .*ringlog.config.*"redact"`));
  });

  test('no value of any kind is left then', async () => {
    const { stdout } = await run(
      yaml('redact: ['),
      `const secret = { a: 'DUMMY' };
      ThreadContext.run(secret, () => getLogger().child(secret).error(secret, 'saw {}', secret, Object.assign(new Error('x'), secret)));`,
    );
    expect(stdout).toContain('saw');
    expect(stdout).not.toContain('DUMMY');
  });

  test('a broken file without redact hides nothing, and the variables still apply', async () => {
    const env = { RINGLOG_LEVEL: 'debug' };
    const { records } = await run(yaml('root: [info'), "getLogger().debug({ user: 'ann' });", { env });
    expect(records()).toMatchObject([{ user: 'ann' }]);
  });

  test.each([
    'token, password',
    '“password”',
    '[“token”, “password”]',
    '" password"',
    '${env:UNSET:-token,password}',
  ])('redact: %s hides what it was meant to', async (text) =>
    expect((await run(yaml(`redact: ${text}`))).records()).toMatchObject([BY_PATH]),
  );
});

const inWorker = (source) => `
  const { Worker } = await import('node:worker_threads');
  const worker = new Worker(${JSON.stringify(`const { configure, getLogger } = require('ringlog'); ${source}`)}, { eval: true });
  await new Promise((resolve) => worker.on('exit', resolve));`;
const refused = (more = '') => `try { configure({ redact: ['password'], root: 'inof', ${more} }); } catch {}`;

test('a worker that logs first keeps the paths', async () => {
  const { records } = await run(yaml('redact: [password]\nroot: inof'), inWorker(LOG) + LOG);
  expect(records()).toMatchObject([BY_PATH, BY_PATH]);
});

describe('when the program catches what configure() throws', () => {
  test.each([
    ['before the first use', {}, refused() + LOG],
    ['with data that is not plain', {}, refused('filters: [{ regex: /a/ }]') + LOG],
    ['and a worker logs', {}, refused() + inWorker(LOG)],
    ['in a worker', {}, `getLogger(); ${inWorker(refused())} ${LOG}`],
    ['for the file', yaml('redact: [password]\nroot: inof'), `try { configure(); } catch {} ${LOG}`],
    [
      'with the paths in the file',
      yaml('redact: [password]'),
      `try { configure({ root: 'inof' }); } catch {} ${LOG}`,
    ],
    [
      'for a child made before',
      {},
      `const child = getLogger().child({ user: 'ann', password: 'DUMMY' }); ${refused()} child.info('login');`,
    ],
  ])('the paths apply %s', async (_, files, source) => {
    expect((await run(files, source)).records()).toMatchObject([BY_PATH]);
  });

  test('the old configuration stays, with its paths, functions and levels, until a good one comes', async () => {
    const project = new Project();
    await project.succeed(`${prelude(undefined, "redact: ['token'], clock: () => 5000")}
      setLevel('debug');
      ${inWorker(refused())}
      log.debug({ token: 1, password: 2 });
      configure(base);
      log.info({ token: 1, password: 2 });`);
    expect(project.records()).toMatchObject([
      { time: 5000, token: '[Redacted]', password: '[Redacted]' },
      { token: '[Redacted]', password: 2 },
    ]);
  });

  test('a malformed redact hides every value', async () => {
    const { records, stderr } = await run({}, `try { configure({ redact: [/pass/] }); } catch {} ${LOG}`);
    expect(records()).toMatchObject([WITHOUT_VALUES]);
    expect(stderr).toContain(`${WHY}: configure() has a "redact" that cannot be used`);
  });
});

describe('adopted loggers', () => {
  const BOTH = `const fields = { user: 'ann', password: 'DUMMY' };
    (await import('ringlog/pino')).default().info(fields, 'login');
    const log = (await import('ringlog/log4js')).default.getLogger();
    log.level = 'info';
    log.info('login', fields);`;

  test.each([
    ['adopt: true\nredact: [password]\nroot: inof', {}, '', true],
    ['adopt: ture\nredact: [password]', {}, '', true],
    ['adpot: true\nredact: [password]', {}, '', true],
    ['redact: [password]\nroot: inof', { RINGLOG_ADOPT: 'yes' }, '', true],
    ['redact: [password]', { RINGLOG_ADOPT: 'ture' }, '', true],
    ['', {}, refused('adopt: true'), true],
    ['adopt: true\nredact: [password', {}, '', false],
  ])('%j with %j %s', async (text, env, before, showsValues) => {
    const { stdout } = await run(yaml(text), before + BOTH, { env });
    expect(stdout.match(/login/g)).toHaveLength(2);
    expect(stdout).not.toContain('DUMMY');
    expect(stdout.includes('ann')).toBe(showsValues);
  });

  test('adopt: false survives too', async () => {
    const { stdout, stderr } = await run(yaml('adopt: false\nredact: [password]\nroot: inof'), BOTH);
    expect(stdout.match(/DUMMY/g)).toHaveLength(2);
    expect(stderr).not.toContain('ignore');
  });
});

test('a reload with a mistake adds its paths, or hides every value, until the file is mended', async () => {
  const project = new Project();
  const save = (text) =>
    renameSync(
      project.write('saving.tmp', `monitorInterval: 10ms\n${text}`),
      project.path('ringlog.config.yaml'),
    );
  save('redact: [token]');
  const { child, done, output } = project.start(`${IMPORTS}
    const timer = setInterval(() => getLogger().info({ token: 1, password: 2, user: 3 }), 5);
    process.stdin.resume().on('end', () => clearInterval(timer));`);
  const shows = (fields) => {
    const from = output.stdout.length;
    const text = JSON.stringify(fields).slice(1, -1);
    return vi.waitUntil(() => output.stdout.includes(text, from), { timeout: 30_000, interval: 10 });
  };
  const hidden = '[Redacted]';
  await shows({ token: hidden, password: 2, user: 3 });
  save('redact: [password]\nroot: inof');
  await shows({ token: hidden, password: hidden, user: 3 });
  save('redact: [password');
  await shows({ token: hidden, password: hidden, user: hidden });
  save('redact: [password]');
  await shows({ token: 1, password: hidden, user: 3 });
  child.stdin.end();
  expect((await done).stderr.split(WHY)).toHaveLength(2);
});
