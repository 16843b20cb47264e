import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { IMPORTS, linesOf, Project, prelude, ROOT } from './process.fixture.js';

const check = (project, ...args) =>
  spawnSync(process.execPath, [join(ROOT, 'dist/cli.js'), 'check', ...args], {
    cwd: project.folder,
    env: {},
    encoding: 'utf8',
  });

test('patterns reach dotted names and names with colons, and setLevel still beats them', async () => {
  const stdout = await new Project().succeed(
    `${IMPORTS}
    const show = () => console.log(['db', 'db.pool', 'dbx', 'app', 'app:http:in', 'web', 'web.api'].map((name) => getLogger(name).level).join());
    configure({ loggers: { 'web.*': 'error' } });
    show();
    setLevel('db', 'warn');
    show();`,
    { env: { RINGLOG_LEVEL: 'db.*=debug; app:*=trace' } },
  );
  expect(linesOf(stdout)).toEqual([
    'debug,debug,info,trace,trace,info,error',
    'warn,warn,info,trace,trace,info,error',
  ]);
});

test.each([
  ['"yes"', '"msg":"hello"', ''],
  ['off', 'hello\n', ''],
  ['ture', 'hello\n', 'ringlog: RINGLOG_CONSOLE: expected true or false, got "ture"\n'],
])('RINGLOG_CONSOLE=%s', async (value, shown, stderr) => {
  const options = { env: { RINGLOG_CONSOLE: value }, execArgv: ['--import', 'ringlog/register'] };
  expect(await new Project().run("console.log('hello');", options)).toMatchObject({
    stdout: expect.stringContaining(shown),
    stderr,
  });
});

describe('a root without appenders', () => {
  const FILE =
    'appenders: { f: { type: File, fileName: db.log } }\nloggers: { db: { appenders: [f] }, mute: { additivity: false } }\n';
  const projectWith = (text) => {
    const project = new Project();
    project.write('ringlog.config.yaml', text);
    return project;
  };

  test.each(['async', 'sync'])('is reported once, in %s mode', async (selector) => {
    const project = projectWith(`${FILE}selector: ${selector}`);
    const { stderr } = await project.run(`${IMPORTS}
      for (let i = 0; i < 20; i++) {
        getLogger('web' + i).error('down');
        await new Promise((resolve) => setTimeout(resolve, 20));
      }`);
    expect(linesOf(stderr)).toEqual([
      expect.stringContaining('events of the logger "web0" reach no appender'),
    ]);
    expect(check(project)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('Warning: the root has no appenders'),
    });
  });

  test('is not reported while every event has an appender, or was meant to have none', async () => {
    const project = projectWith(FILE);
    await project.succeed(
      `${IMPORTS} getLogger('db.pool').info('a'); getLogger('mute').info('b'); getLogger('web').debug('c');`,
    );
    expect(project.records('db.log')).toHaveLength(1);
    const meant = projectWith(`${FILE}root: { appenders: [] }`);
    await meant.succeed(`${IMPORTS} getLogger('web').error('down');`);
    expect(check(meant).stderr).not.toContain('Warning');
  });
});

test.each([
  ['ringlog.config.yaml', '', 'is empty'],
  ['ringlog.config.yaml', '# root: debug\n', 'is empty'],
  ['ringlog.config.json', '{ "$schema": "a" }', 'is empty'],
  ['log4j2.xml', '<Configuration/>', 'log4j2.xml is a Log4j configuration'],
  [
    'ringlog.config.yaml',
    'appenders: { a: { type: File, fileName: "$${date:yyyy}.log" } }',
    'a lookup stays in the name',
  ],
])('check warns of %s with %j', (name, text, warning) => {
  const project = new Project();
  project.write(name, text);
  expect(check(project)).toMatchObject({ status: 0, stderr: expect.stringMatching(`Warning: .*${warning}`) });
});

describe('a warning at start-up and from check', () => {
  const LOG = `${IMPORTS} getLogger().info('kept');`;
  const expectWarning = async (project, warning) => {
    const { stdout, stderr } = await project.run(LOG);
    expect(JSON.parse(stdout).msg).toBe('kept');
    expect(linesOf(stderr)).toEqual([expect.stringContaining(warning)]);
    const checked = check(project);
    expect([checked.status, linesOf(checked.stderr).slice(1)]).toEqual([
      0,
      [expect.stringContaining(warning)],
    ]);
  };

  test.each([
    ['ringlog.config.yaml', ':3: redact[1]: "pass*" probably hides nothing'],
    ['ringlog.config.js', ' is not read; pass what it exports to configure()'],
    ['ringlog.config.mts', ' is not read; pass what it exports to configure()'],
    ['ringlog.config.yaml.txt', ' is not read; write JSON or YAML in ringlog.config.json'],
    ['ringlog.yml', ' is not read'],
    ['ringlog-config.json', ' is not read'],
    ['.ringlogrc', ' is not read'],
  ])('is given for %s', (name, warning) => {
    const project = new Project();
    project.write(name, 'redact:\n  - token\n  - pass*\n');
    return expectWarning(project, name + warning);
  });

  test('is given for a link that leads nowhere', () => {
    const project = new Project();
    symlinkSync('absent', project.path('ringlog.config.json'));
    return expectWarning(project, 'ringlog.config.json is not read; it is a link');
  });

  test('is not given for other files, nor when there is a configuration or none is wanted', async () => {
    const project = new Project();
    for (const name of ['ringlog.log', 'ringlog.js', 'ringlog.schema.json', 'ringlog.config.example.json'])
      project.write(name, '');
    await project.succeed(LOG);
    project.write('ringlog.config.js', '');
    await project.succeed(LOG, { env: { RINGLOG_CONFIG: 'false' } });
    await project.succeed(`${IMPORTS} configure({}); getLogger().info('kept');`);
    project.write('ringlog.config.yaml', 'root: info');
    expect(await project.succeed(LOG)).toContain('kept');
  });
});

test.each([
  "pino({ redact: ['a', '**.password'] })",
  "pino({ redact: { paths: ['user.**'] } })",
  "pino().child({}, { redact: ['**.password'] })",
])("%s is reported once, and the lines stay as pino's", async (logger) => {
  const { stdout, stderr } = await new Project().run(`import pino from 'ringlog/pino';
    for (const i of [1, 2]) ${logger}.info({ user: { password: 'DUMMY' } });`);
  expect(linesOf(stdout).map((line) => JSON.parse(line).user.password)).toEqual(['DUMMY', 'DUMMY']);
  expect(linesOf(stderr)).toEqual([
    expect.stringContaining("** works in the redact of ringlog's configuration"),
  ]);
});

describe("Log4j's usual example", () => {
  const page = readFileSync(join(ROOT, 'docs/log4j.md'), 'utf8');
  const [before, after] = ['xml', 'yaml'].map(
    (language) => page.split(`\`\`\`${language}\n`)[1].split('```')[0],
  );

  test('is recognised, and the message points to its translation', async () => {
    const project = new Project();
    project.write('log4j2.xml', before);
    const pointer = expect.stringContaining('docs/log4j.md#translating-a-configuration');
    expect(page).toContain('\n## Translating a configuration\n');
    expect(check(project, 'log4j2.xml')).toMatchObject({ status: 1, stderr: pointer });
    const outcome = await project.run(`${IMPORTS} getLogger().info('kept');`, {
      env: { RINGLOG_CONFIG: 'log4j2.xml' },
    });
    expect(outcome).toMatchObject({ stdout: expect.stringContaining('kept'), stderr: pointer });
  });

  const logOn = (project, days) =>
    project.succeed(`${IMPORTS}
      let now = Date.parse('${days[0]}');
      configure({ clock: () => now });
      for (const day of ${JSON.stringify(days)}) {
        now = Date.parse(day);
        getLogger('db').debug('query');
        getLogger('app').warn('slow');
      }`);
  const filesOf = (project) => readdirSync(project.path('logs'), { recursive: true }).sort();

  test('runs once translated', async () => {
    const project = new Project();
    project.write('ringlog.config.yaml', after);
    expect(await logOn(project, ['2021-01-31', '2021-02-01'])).toBe('WARN  app - slow\n'.repeat(2));
    expect(filesOf(project)).toEqual(['2021-01', '2021-01/app-01-31-2021-1.log.gz', 'app.log']);
    expect(project.lines('logs/app.log')).toEqual([
      '2021-02-01 00:00:00,000 DEBUG db [main] query',
      '2021-02-01 00:00:00,000 WARN app [main] slow',
    ]);
  });

  test('counts on after a restart, and retention empties and removes old folders', async () => {
    const project = new Project();
    project.write(
      'ringlog.config.yaml',
      after.replace('maxSize: 250 MB', 'maxSize: 100\n    keep: { files: 3 }'),
    );
    await logOn(project, ['2020-11-30', '2020-12-31', '2021-01-01', '2021-01-01']);
    await logOn(project, ['2021-01-01']);
    expect(filesOf(project)).toEqual([
      '2020-12',
      '2020-12/app-12-31-2020-1.log.gz',
      '2021-01',
      '2021-01/app-01-01-2021-1.log.gz',
      '2021-01/app-01-01-2021-2.log.gz',
      'app.log',
    ]);
  });
});

describe('levels on loggers', () => {
  const run = async (source) => {
    const project = new Project();
    const outcome = await project.run(`${prelude('%m%n')} ${source}`);
    return { ...outcome, lines: project.lines() };
  };

  test('setting the level of a named logger is setLevel', async () => {
    const { lines, stdout } = await run(`
      const child = log.child({});
      log.level = 'DEBUG';
      for (const one of [log, child, getLogger('app.db'), getLogger('web')]) one.debug(one.name);
      log.level = null;
      log.debug('undone');
      try { log.level = 'verbose'; } catch (error) { console.log(error.name, log.level); }`);
    expect([lines, stdout]).toEqual([['app', 'app', 'app.db'], 'RangeError info\n']);
  });

  test("a child's level is its own and its later children's, and outlasts the configuration", async () => {
    const { lines, stderr } = await run(`
      const loud = log.child({}, { level: 'debug' });
      const quiet = log.child({});
      const earlier = quiet.child({});
      quiet.level = 'error';
      const all = { log, loud, below: loud.child({}), unset: loud.child({}, { level: '' }), quiet, earlier, later: quiet.child({}) };
      const levels = () => log.fatal(Object.values(all).map((one) => one.level).join());
      levels();
      for (const [name, one] of Object.entries(all)) one.debug(name);
      quiet.warn({ a: 1 }, 'hidden');
      configure({ ...base, root: 'warn' });
      levels();
      loud.level = null;
      log.fatal('{} {} {}', loud.level, loud.isEnabled('debug'), all.below.isEnabled('debug'));`);
    expect(stderr).toBe('');
    expect(lines).toEqual([
      'info,debug,debug,debug,error,info,error',
      'loud',
      'below',
      'unset',
      'warn,debug,debug,debug,error,warn,error',
      'warn false true',
    ]);
  });

  test("a child's unknown level is reported once, and nothing is lost", async () => {
    const { lines, stderr } = await run(
      "for (const i of [1, 2]) log.child({}, { level: 'verbose' }).info('kept');",
    );
    expect(lines).toEqual(['kept', 'kept']);
    expect(linesOf(stderr)).toEqual([expect.stringContaining('"verbose" is not a level')]);
  });
});
