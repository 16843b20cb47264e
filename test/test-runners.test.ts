import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { linesOf, numbered, Project, prelude, ROOT } from './process.fixture.js';

const LINES_PER_FILE = 20;

/** Test files that log, never close anything, and note how many drain threads were started for them. */
function suite(files, imports, extension, settings = '') {
  const project = new Project();
  // Behind a link the runners would take the package for the project's own source, and transform it.
  rmSync(project.path('node_modules/ringlog'));
  for (const part of ['dist', 'package.json'])
    cpSync(join(ROOT, part), project.path(`node_modules/ringlog/${part}`), { recursive: true });
  project.write(
    'ringlog.config.json',
    `{ ${settings} "appenders": { "out": { "type": "File", "fileName": "app.log", "layout": { "type": "PatternLayout", "pattern": "%m%n" } } } }`,
  );
  for (let file = 0; file < files; file++) {
    project.write(
      `${file}.test.${extension}`,
      `${imports}
      const log = ringlog.getLogger('app');
      test('captures', () => {
        const logs = testing.capture();
        log.warn({ file: ${file} }, 'kept {}', 'here');
        logs.stop();
        expect(logs.events).toMatchObject([{ levelName: 'WARN', message: 'kept here', fields: { file: ${file} } }]);
      });
      test('logs', () => {
        for (let i = 0; i < ${LINES_PER_FILE}; i++) log.info('{}', ${file * LINES_PER_FILE} + i);
        ${settings === '' ? '' : 'while (process.report.getReport().workers.length === 0) ringlog.flushSync();'}
        fs.appendFileSync('threads', process.report.getReport().workers.length + '\\n');
      });`,
    );
  }
  return project;
}

async function expectToPass(project, files, runner, args) {
  const { code, stdout, stderr } = await project.run(`import '${join(ROOT, 'node_modules', runner)}';`, {
    args,
  });
  expect(code, stdout + stderr).toBe(0);
  expect(stdout + stderr).not.toMatch(/open handle|did not exit|failed to exit|Warning|ringlog:|timed out/i);
  expect(project.lines().sort((a, b) => a - b)).toEqual(numbered(files * LINES_PER_FILE));
  return new Set(project.lines('threads'));
}

describe('Jest', () => {
  const imports = `const fs = require('node:fs'), ringlog = require('ringlog'), testing = require('ringlog/testing');`;
  const run = (project, files, ...args) =>
    expectToPass(project, files, 'jest/bin/jest.js', [
      '--transform={}',
      '--no-watchman',
      '--cacheDirectory=cache',
      ...args,
    ]);

  test('fifty files in one process leave no handle and no thread', async () => {
    expect(await run(suite(50, imports, 'js'), 50, '--detectOpenHandles')).toEqual(new Set('0'));
  });

  test('its worker processes lose no line', async () => {
    await run(suite(4, imports, 'js'), 4, '--maxWorkers=2');
  });

  test('when told to be async, all files share one thread', async () => {
    const project = suite(4, imports, 'js', '"selector": "async",');
    expect(await run(project, 4, '--detectOpenHandles')).toEqual(new Set('1'));
  });
});

test.each(['forks', 'threads', 'vmForks'])('Vitest with the pool %s loses no line', async (pool) => {
  const project = suite(
    4,
    `import fs from 'node:fs'; import * as ringlog from 'ringlog'; import * as testing from 'ringlog/testing';`,
    'mjs',
  );
  const args = ['run', '--globals', `--pool=${pool}`, '--maxWorkers=1', '--no-cache'];
  expect(await expectToPass(project, 4, 'vitest/vitest.mjs', args)).toEqual(new Set('0'));
});

test('capture takes the events of every interface, until it is stopped', async () => {
  const project = new Project();
  const stdout = await project.succeed(`${prelude('%m%n', "redact: ['password'], adopt: false")}
    import { createRequire } from 'node:module';
    import { capture } from 'ringlog/testing';
    import log4js from 'ringlog/log4js';
    import pino from 'ringlog/pino';
    const logs = capture();
    log.info('forgotten');
    logs.clear();
    const user = { id: 1, password: 'dummy' };
    ThreadContext.run({ request: 7 }, () => log.error(user, 'order {} failed', 5, new TypeError('bad')));
    user.id = 2;
    log.debug('below the level');
    const passing = createRequire(import.meta.url)('ringlog/testing').capture({ passThrough: true });
    pino().child({ a: 1 }).warn({ b: 2 }, 'hello %s', 'ann');
    log4js.configure({ appenders: { a: { type: 'stdout' }, b: { type: 'stderr' } },
      categories: { default: { appenders: ['a', 'b'], level: 'info' } } });
    const old = log4js.getLogger('old');
    old.addContext('c', 3);
    old.info('%d items', 4);
    logs.stop();
    log.info('passed');
    passing.stop();
    log.info('after');
    console.log(JSON.stringify([logs.events, passing.events.map((event) => event.message)]));`);
  const [events, passed] = JSON.parse(linesOf(stdout).join());
  expect(events).toMatchObject([
    {
      level: 50,
      loggerName: 'app',
      message: 'order 5 failed',
      fields: { id: 1, password: expect.not.stringContaining('dummy') },
      context: { request: 7 },
      error: { type: 'TypeError', message: 'bad' },
    },
    { levelName: 'WARN', message: 'hello ann', fields: { a: 1, b: 2 } },
    { loggerName: 'old', message: '4 items', context: { c: 3 } },
  ]);
  expect(passed).toEqual(['hello ann', '4 items', 'passed']);
  expect(project.lines()).toEqual(['passed', 'after']);
});
