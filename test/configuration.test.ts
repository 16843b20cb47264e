import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, renameSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { IMPORTS, linesOf, numbered, Project, prelude, ROOT } from './process.fixture.js';

const yamlFor = (fileName, more = '') => `
appenders:
  out: { type: File, fileName: ${fileName}, layout: { type: PatternLayout, pattern: '%m%n' } }
${more}`;

const EVERY_LEVEL = `for (const level of ['debug', 'info', 'warn', 'error'])
  for (const name of ['app', 'db']) getLogger(name)[level](name + ' ' + level);`;

describe('sources', () => {
  test('the environment beats configure(), which beats the file', async () => {
    const linesWith = async (call, env) => {
      const project = new Project();
      project.write('ringlog.config.yml', yamlFor('app.log', 'root: error\nloggers: { db: warn }'));
      await project.succeed(`${IMPORTS} ${call} ${EVERY_LEVEL}`, { env });
      return project.lines().filter((line) => !line.endsWith('error'));
    };
    const call = "configure({ root: { level: 'warn' } });";
    expect(await linesWith('', {})).toEqual(['db warn']);
    expect(await linesWith(call, { RINGLOG_LEVEL: '' })).toEqual(['app warn', 'db warn']);
    expect(await linesWith(call, { RINGLOG_LEVEL: 'ERROR,db=info' })).toEqual(['db info', 'db warn']);
  });

  test('RINGLOG_CONFIG names the file; paths start at the working folder; lookups stay out of events', async () => {
    const project = new Project();
    project.write('ringlog.config.json', 'not read');
    const layout = { type: 'PatternLayout', pattern: '${env:ZONE} $${ctx:user:-nobody} %m%n' };
    const configuration = {
      properties: { name: 'app' },
      appenders: { out: { type: 'File', fileName: '${name}.log', layout } },
    };
    project.write('etc/log.json', Buffer.from(`\ufeff${JSON.stringify(configuration)}\r\n`, 'utf16le'));
    await project.succeed(
      `${IMPORTS}
      getLogger('app').info('\${env:ZONE}');
      ThreadContext.run({ user: '\${name}' }, () => getLogger('app').info('in'));`,
      { env: { RINGLOG_CONFIG: 'etc/log.json', ZONE: 'eu' } },
    );
    expect(project.lines()).toEqual(['eu nobody ${env:ZONE}', 'eu ${name} in']);
  });

  test('a bad file is reported, and events go to standard output', async () => {
    const project = new Project();
    project.write('ringlog.config.yaml', 'root:\n  levl: info');
    const { code, stdout, stderr } = await project.run(`${IMPORTS} getLogger('app').info('kept');`);
    expect(stderr).toContain('ringlog.config.yaml:2: root.levl: unknown option; did you mean "level"?');
    expect(JSON.parse(stdout).msg).toBe('kept');
    expect(code).toBe(0);
  });

  test('a bad configure() throws and changes nothing', async () => {
    const project = new Project();
    const stdout = await project.succeed(`${prelude('%m%n')}
      try {
        configure({ root: { level: 'off', appenders: ['gone'] } });
      } catch (error) {
        console.log(error.name, error.path);
      }
      log.info('kept');`);
    expect(stdout).toBe('ConfigurationError root.appenders[0]\n');
    expect(project.lines()).toEqual(['kept']);
  });

  test('the validator is evaluated only for a configuration, and the parsers only for a file', async () => {
    const project = new Project();
    const evaluated = (call) =>
      project.succeed(
        `const vm = require('node:vm');
        const { compileFunction } = vm;
        vm.compileFunction = (source, ...rest) => {
          if (source.includes('did you mean')) console.log('validator');
          if (source.includes('not valid YAML')) console.log('parsers');
          return compileFunction(source, ...rest);
        };
        require('ringlog').${call};`,
        { name: 'main.cjs', env: { RINGLOG_LEVEL: 'warn', RINGLOG_RING_SIZE: '1MB' } },
      );
    expect(await evaluated('getLogger()')).toBe('');
    expect(await evaluated('configure({})')).toBe('validator\n');
    project.write('ringlog.config.json', '{}');
    expect(await evaluated('getLogger()')).toBe('parsers\nvalidator\n');
  });
});

describe('environment', () => {
  test.each([
    { RINGLOG_WAIT_STRATEGY: 'block', RINGLOG_RING_SIZE: '1kb', RINGLOG_QUEUE_FULL_POLICY: 'Default' },
    { RINGLOG_CONTEXT_SELECTOR: 'AsyncLoggerContextSelector', RINGLOG_WAIT_STRATEGY: 'SLEEP' },
    { RINGLOG_ENABLE_THREADLOCALS: 'false', RINGLOG_ENABLE_DIRECT_ENCODERS: 'false' },
  ])('%j writes every line', async (env) => {
    const project = new Project();
    await project.succeed(`${prelude('%m%n')} for (let i = 0; i < 500; i++) log.info('{}', i);`, { env });
    expect(project.lines()).toEqual(numbered(500));
  });

  test('BasicContextSelector writes before the call returns', async () => {
    const project = new Project();
    const source = `${prelude('%m%n', "selector: 'async'")} log.info('written'); process.kill(process.pid, 'SIGKILL');`;
    await project.run(source, { env: { RINGLOG_CONTEXT_SELECTOR: 'BasicContextSelector' } });
    expect(project.lines()).toEqual(['written']);
  });

  test('a small ring that discards drops only up to the threshold', async () => {
    const project = new Project();
    const env = {
      RINGLOG_RING_SIZE: '1KB',
      RINGLOG_QUEUE_FULL_POLICY: 'Discard',
      RINGLOG_DISCARD_THRESHOLD: 'WARN',
    };
    const { stdout } = await project.run(
      `${prelude('%m%n')}
      for (let i = 0; i < 100_000; i++) i % 1000 ? log.warn('minor') : log.error('major');
      flushSync();
      console.log(String(stats().dropped));`,
      { env },
    );
    const count = (text) => project.lines().filter((line) => line === text).length;
    expect(Number(stdout)).toBeGreaterThan(0);
    expect(count('minor')).toBe(99_900 - Number(stdout));
    expect(count('major')).toBe(100);
  });
});

describe('reloading', () => {
  const WATCHED = 'monitorInterval: 10ms';
  const save = (project, text) =>
    renameSync(project.write('saving.tmp', text), project.path('ringlog.config.yaml'));
  const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 10 });
  const written = (project, name) => () => existsSync(project.path(name)) && project.read(name) !== '';

  test('under load from four threads no event is lost or doubled', async () => {
    const project = new Project();
    save(project, yamlFor('0.log', WATCHED));
    const { child, done } = project.start(`${IMPORTS}
      import { isMainThread, threadId, Worker, workerData } from 'node:worker_threads';
      import { writeSync } from 'node:fs';
      import { setTimeout } from 'node:timers/promises';
      const log = getLogger('app');
      const stop = workerData ?? new Int32Array(new SharedArrayBuffer(4));
      if (isMainThread) {
        for (let i = 0; i < 3; i++) new Worker(new URL(import.meta.url), { workerData: stop });
        process.stdin.resume().on('end', () => Atomics.store(stop, 0, 1));
      }
      let count = 0;
      do {
        for (let i = 0; i < 50; i++) log.info('{} {}', threadId, count++);
        await setTimeout(1);
      } while (Atomics.load(stop, 0) === 0);
      writeSync(1, threadId + ' ' + count + '\\n');`);
    const names = numbered(8).map((i) => `${i}.log`);
    const threadsIn = (name) => new Set(project.read(name).match(/^\d+(?= )/gm)).size;
    await until(() => written(project, names[0])() && threadsIn(names[0]) === 4);
    for (const name of names.slice(1)) {
      save(project, yamlFor(name, WATCHED));
      await until(written(project, name));
    }
    child.stdin.end();
    const { code, stdout, stderr } = await done;
    expect([code, stderr]).toEqual([0, '']);
    const events = names.flatMap((name) => project.lines(name)).map((line) => line.split(' '));
    expect(linesOf(stdout)).toHaveLength(4);
    for (const [thread, count] of linesOf(stdout).map((line) => line.split(' '))) {
      const numbers = events.filter(([id]) => id === thread).map(([, number]) => number);
      expect(numbers.join()).toBe(numbered(Number(count)).join());
    }
  });

  test('a bad file keeps the old configuration, and a good one after it is taken', async () => {
    const project = new Project();
    save(project, yamlFor('old.log', WATCHED));
    const { child, done, output, printed } = project.start(`${IMPORTS}
      const log = getLogger('app');
      let count = 0;
      const timer = setInterval(() => log.info('{}', count++), 2);
      process.stdin.on('data', () => console.log('at ' + count + ';')).on('end', () => clearInterval(timer));`);
    await until(written(project, 'old.log'));
    save(project, yamlFor('bad.log', `${WATCHED}\nroot: { level: inof }`));
    await until(() => output.stderr !== '');
    child.stdin.write('\n');
    await printed(';');
    await until(() => project.read('old.log').includes(`\n${/\d+/.exec(output.stdout)[0]}\n`));
    save(project, yamlFor('new.log', WATCHED));
    await until(written(project, 'new.log'));
    child.stdin.end();
    const { code, stderr } = await done;
    expect(code).toBe(0);
    expect(stderr.match(/root\.level: unknown level "inof"; did you mean "info"\?/g)).toHaveLength(1);
    expect(existsSync(project.path('bad.log'))).toBe(false);
    const lines = [...project.lines('old.log'), ...project.lines('new.log')];
    expect(lines).toEqual(numbered(lines.length));
  });
});

describe('the command line', () => {
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const ringlog = (project, args, env = {}) =>
    spawnSync(process.execPath, [join(ROOT, 'dist/cli.js'), ...args], {
      cwd: project.folder,
      env,
      encoding: 'utf8',
    });

  test('check prints the settings in effect and opens nothing', () => {
    const project = new Project();
    project.write('ringlog.config.yaml', yamlFor('logs/app.log', 'ring: { size: 10 mb }'));
    const { status, stdout } = ringlog(project, ['check'], {
      RINGLOG_LEVEL: 'db=debug',
      RINGLOG_WAIT_STRATEGY: 'yield',
    });
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      ring: { size: 2 ** 24, waitStrategy: 'Yield' },
      appenders: { out: { type: 'File', fileName: project.path('logs/app.log'), append: true } },
      root: { level: 'info', appenders: [{ ref: 'out' }] },
      loggers: { db: { level: 'debug' } },
    });
    expect(existsSync(project.path('logs'))).toBe(false);
  });

  test('check names a mistake, with no stack', () => {
    const project = new Project();
    const file = project.write('other.json', '{\n"ring": {"sise": 1024}}');
    expect(ringlog(project, ['check', 'other.json'])).toMatchObject({
      status: 1,
      stdout: '',
      stderr: `${file}:2: ring.sise: unknown option; did you mean "size"?\n`,
    });
  });

  test('help, version and bad usage', () => {
    const project = new Project();
    expect(ringlog(project, ['--version'])).toMatchObject({ status: 0, stdout: `${manifest.version}\n` });
    expect(ringlog(project, ['--help'])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('recover FOLDER'),
    });
    for (const args of [[], ['chek'], ['check', '--all'], ['check', 'a', 'b'], ['recover']]) {
      expect(ringlog(project, args)).toMatchObject({ status: 2, stderr: expect.stringContaining('Usage:') });
    }
    expect(ringlog(project, ['recover', 'absent'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('no such folder'),
    });
  });

  const JOURNALLED = { env: { RINGLOG_JOURNAL: 'journal', RINGLOG_RING_SIZE: '1MB' } };
  const LOGGING = `${prelude('%m%n')} for (let i = 0; i < 100; i++) log.info('{}', i);`;

  test("recover leaves a live process's journal, and writes out a dead one's", async () => {
    const project = new Project();
    const live = project.start(`${LOGGING} console.log('ready'); process.stdin.resume();`, JOURNALLED);
    await live.printed('ready');
    expect(ringlog(project, ['recover', 'journal'])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('skipped'),
    });
    live.child.stdin.end();
    await live.done;
    await project.run(`${LOGGING} process.kill(process.pid, 'SIGKILL');`, JOURNALLED);
    expect(ringlog(project, ['recover', 'journal'])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/recovered \d+ event/),
    });
    expect(project.lines()).toEqual([...numbered(100), ...numbered(100)]);
  });

  test('recover fails on a damaged journal', async () => {
    const project = new Project();
    await project.run(`${LOGGING} process.kill(process.pid, 'SIGKILL');`, JOURNALLED);
    for (const name of readdirSync(project.path('journal')))
      truncateSync(project.path(`journal/${name}`), 5000);
    expect(ringlog(project, ['recover', 'journal'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('damaged'),
    });
  });
});

test('configure refuses a path that cannot be written, and the old configuration stays', async () => {
  const project = new Project();
  project.write('plain', '');
  const stdout = await project.succeed(`${prelude('%m%n')}
    try { configure({ appenders: { bad: { type: 'File', fileName: 'plain/a.log' } } }); } catch (error) { console.log(error.path); }
    log.info('kept');`);
  expect(stdout).toBe('appenders.bad.fileName\n');
  expect(project.lines()).toEqual(['kept']);
});

test.each([
  ['RINGLOG_LEVEL', 'verbose', 'unknown level'],
  ['RINGLOG_JOURNAL', '/proc/none/journal', 'no journal can be kept'],
])("a bad %s is reported, and the file's appenders stay", async (name, value, reason) => {
  const project = new Project();
  project.write(
    'ringlog.config.json',
    '{ "appenders": { "out": { "type": "File", "fileName": "app.log" } } }',
  );
  const { stdout, stderr } = await project.run(`${IMPORTS} getLogger().info('kept');`, {
    env: { [name]: value },
  });
  expect([stdout, project.records()]).toMatchObject(['', [{ msg: 'kept' }]]);
  expect(stderr).toContain(reason);
});

test('a retention limit without a unit is refused, and ~ is the home folder', async () => {
  const project = new Project();
  const stdout = await project.succeed(
    `${IMPORTS}
    const out = { type: 'RollingFile', fileName: '~/app.log', filePattern: 'app-%i.log' };
    for (const keep of [{ age: 14 }, { size: 5 }, { age: '14d' }])
      try { configure({ appenders: { out: { ...out, keep } } }); } catch (error) { console.log(error.path); }
    getLogger().info('home');`,
    { env: { HOME: project.path('home') } },
  );
  expect(stdout).toBe('appenders.out.keep.age\nappenders.out.keep.size\n');
  expect(project.records('home/app.log')).toHaveLength(1);
});
