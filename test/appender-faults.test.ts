import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { setTimeout as wait } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { configured, FILL_THE_DISK, hasTool, linesByWriter } from './appenders.fixture.js';
import { linesOf, numbered, Project } from './process.fixture.js';

const FILE = { type: 'File', fileName: 'app.log' };
const CONSOLE = { type: 'Console' };
const LOGROTATE = existsSync('/usr/sbin/logrotate') ? '/usr/sbin/logrotate' : 'logrotate';

test.each(['async', 'sync'])('5 MB reach a non-blocking pipe whose reader pauses (%s)', async (selector) => {
  // Touching process.stdout makes the pipe non-blocking.
  const script = `${configured({ out: CONSOLE }, { selector })} process.stdout;
    for (let n = 0; n < 50_000; n++) log.info('{} {}', n, '€'.repeat(32));
    process.exit(0);`;
  const { child, done } = new Project().start(script);
  for (let pause = 0; pause < 3; pause++) {
    await Promise.race([once(child.stdout, 'data'), done]);
    child.stdout.pause();
    await wait(100);
    child.stdout.resume();
  }
  const { stdout, stderr } = await done;
  expect(stderr).toBe('');
  expect(
    stdout ===
      numbered(50_000)
        .map((n) => `${n} ${'€'.repeat(32)}\n`)
        .join(''),
  ).toBe(true);
});

test('exit does not wait for ever on a reader that never reads', async () => {
  const script = `${configured({ out: CONSOLE }, { shutdownTimeout: 300 })} process.stdout;
    for (let n = 0; n < 20_000; n++) log.info('x'.repeat(100));
    process.exit(7);`;
  const { child } = new Project().start(script);
  child.stdout.pause();
  expect(await once(child, 'exit')).toEqual([7, null]);
});

test('when the reader of stdout goes, that is reported once and the file goes on', async () => {
  const project = new Project();
  const { child, done, printed } = project.start(`${configured({ out: CONSOLE, file: FILE })}
    log.info('0');
    await flush();
    await new Promise((resolve) => process.stdin.once('end', resolve).resume());
    for (let n = 1; n < 100; n++) {
      log.info('{}', n);
      await flush();
    }
    await report();`);
  await printed('0');
  child.stdout.destroy();
  await once(child.stdout, 'close');
  child.stdin.end();
  expect((await done).code).toBe(0);
  expect(project.lines()).toEqual(numbered(100));
  expect(project.records('report.json')[0].errors).toEqual([expect.stringMatching(/EPIPE|ECONNRESET/)]);
});

test.runIf(existsSync('/dev/full'))(
  'on /dev/full everything is counted as lost, and reported once',
  async () => {
    const project = new Project();
    symlinkSync('/dev/full', project.path('app.log'));
    await project.succeed(`${configured({ out: FILE })}
    for (let n = 0; n < 1000; n++) {
      log.info('{}', n);
      if (n % 100 === 0) await flush();
    }
    await report();`);
    expect(project.records('report.json')[0]).toMatchObject({
      errors: [expect.stringContaining('ENOSPC')],
      stats: { published: 1000, written: 0, lost: 1000 },
    });
  },
);

test.runIf(hasTool('prlimit')).each(['async', 'sync'])(
  'writing resumes by itself after a record is cut (%s)',
  async (selector) => {
    const project = new Project();
    await project.succeed(`${configured({ out: FILE }, { selector })} ${FILL_THE_DISK}`);
    const [{ errors, stats }] = project.records('report.json');
    const lines = project.lines();
    const events = lines.filter((line) => /^\d+ x{100}$/.test(line));
    expect(errors).toEqual([expect.stringContaining('EFBIG')]);
    expect([stats.written, stats.written + stats.lost]).toEqual([events.length, stats.published]);
    expect(lines.filter((line) => !events.includes(line))).toEqual([
      expect.stringContaining(`${stats.lost} `),
    ]);
    expect(events.at(-1)).toMatch(/^9999 /);
  },
);

test('four processes on one pipe, and on one file, never mix within a line', async () => {
  const project = new Project();
  const script = project.write(
    'writer.mjs',
    `${configured({ out: CONSOLE, file: FILE })}
    for (let n = 0; n < 20_000; n++) log.info('{} {} {}', process.argv[2], n, 'x'.repeat(n % 300));`,
  );
  const command = '(for id in a b c d; do "$0" "$1" $id & done; wait) | cat > piped.log';
  await once(spawn('sh', ['-c', command, process.execPath, script], { cwd: project.folder }), 'close');
  const expected = numbered(20_000)
    .map((n) => `${n} ${'x'.repeat(Number(n) % 300)}`)
    .join();
  for (const name of ['piped.log', 'app.log']) {
    const writers = Object.entries(linesByWriter(project.lines(name)));
    expect(writers.map(([id, lines]) => [id, lines.join() === expected]).sort()).toEqual(
      [...'abcd'].map((id) => [id, true]),
    );
  }
});

/** Logs numbers until standard input ends, and prints how many. */
const STEADY_LOAD = `let n = 0;
  const timer = setInterval(() => { for (let i = 0; i < 50; i++) log.info('{}', n++); }, 1);
  process.on('SIGHUP', () => reopen());
  process.stdin.resume().on('end', () => { clearInterval(timer); console.log(n); });`;

async function underLoad(appender, disturb) {
  const project = new Project();
  const { child, done } = project.start(`${configured({ out: appender })} ${STEADY_LOAD}`);
  const logging = () =>
    expect
      .poll(() => existsSync(project.path('app.log')) && project.read().includes('\n'), { timeout: 30_000 })
      .toBe(true);
  for (let round = 0; round < 2; round++) {
    await logging();
    disturb(project, child.pid);
  }
  await logging();
  child.stdin.end();
  const { stdout, stderr } = await done;
  expect(stderr).toBe('');
  const names = readdirSync(project.folder).filter((name) => name.startsWith('app.log'));
  const lines = names
    .sort()
    .reverse()
    .flatMap((name) => linesOf(project.read(name)));
  return { names, lines, total: Number(stdout) };
}

function logrotate(directives) {
  return (project, pid) => {
    const rules = project.write('rules', `${project.path('app.log')} {\nrotate 5\n${directives(pid)}\n}\n`);
    execFileSync(LOGROTATE, ['--force', '--state', project.path('state'), rules]);
  };
}

const withLogrotate = test.runIf(spawnSync(LOGROTATE, ['--version']).status === 0);

withLogrotate.each([
  ['File', 'a signal', (pid) => `create\npostrotate\nkill -HUP ${pid}\nendscript`],
  ['File', 'no signal', () => 'nocreate'],
  ['MemoryMappedFile', 'a signal', (pid) => `create\npostrotate\nkill -HUP ${pid}\nendscript`],
])('%s has each line once across logrotate with %s', async (type, _, directives) => {
  const appender = { ...FILE, type, ...(type === 'MemoryMappedFile' && { regionLength: '1 MB' }) };
  const { names, lines, total } = await underLoad(appender, logrotate(directives));
  expect(names).toEqual(['app.log.2', 'app.log.1', 'app.log']);
  expect(lines).toEqual(numbered(total));
});

withLogrotate('copytruncate leaves no hole and repeats nothing', async () => {
  const { lines, total } = await underLoad(
    FILE,
    logrotate(() => 'copytruncate'),
  );
  expect(lines.filter((line, at) => !/^\d+$/.test(line) || Number(line) <= Number(lines[at - 1]))).toEqual(
    [],
  );
  expect(lines.at(-1)).toBe(String(total - 1));
});

test('a deleted file is created again', async () => {
  const { lines, total } = await underLoad(FILE, (project) => rmSync(project.path('app.log')));
  expect(lines).toEqual(numbered(total).slice(Number(lines[0])));
});

test.each(['async', 'sync'])(
  "a user's asynchronous appender gets everything before exit (%s)",
  async (selector) => {
    const project = new Project();
    project.write(
      'slow.cjs',
      `const { appendFile } = require('node:fs/promises');
    module.exports = ({ fileName }) => {
      let text = '';
      let writing = Promise.resolve();
      return {
        append(event, encoded) { text += encoded.toString(); },
        flush() {
          const batch = text;
          text = '';
          return (writing = writing.then(() => appendFile(fileName, batch)));
        },
      };
    };`,
    );
    const custom = { type: 'Custom', module: './slow.cjs', options: { fileName: 'app.log' } };
    await project.succeed(`${configured({ out: custom }, { selector })}
    for (let n = 0; n < 1000; n++) log.info('{}', n);
    process.exit(0);`);
    expect(project.lines()).toEqual(numbered(1000));
  },
);
