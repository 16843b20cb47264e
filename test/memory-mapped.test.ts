import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  configured,
  FILL_THE_DISK,
  FOUR_THREADS,
  hasTool,
  LOG_AND_DIE,
  linesByWriter,
} from './appenders.fixture.js';
import { numbered, Project } from './process.fixture.js';

const MAPPED = { type: 'MemoryMappedFile', fileName: 'app.log', regionLength: '64 KB' };

test('a clean exit after many regions leaves the lines and nothing else', async () => {
  const project = new Project();
  await project.succeed(
    `${configured({ out: MAPPED })} for (let n = 0; n < 100_000; n++) log.info('{}', n);`,
  );
  expect(project.lines()).toEqual(numbered(100_000));
  expect(readdirSync(project.folder).filter((name) => name.startsWith('.'))).toEqual([]);
});

test('after SIGKILL the next start appends at the true end', async () => {
  const project = new Project();
  await project.run(`${configured({ out: MAPPED })} ${LOG_AND_DIE}`, { args: ['0'] });
  expect(project.read().endsWith('\0')).toBe(true);
  await project.succeed(`${configured({ out: MAPPED })} log.info('again');`);
  const lines = project.lines();
  expect(lines).toEqual([...numbered(Math.max(lines.length - 1, 1)), 'again']);
});

test('with the journal, kills lose and double nothing', async () => {
  const project = new Project();
  const start = configured({ out: MAPPED }, { ring: { journal: 'journal' } });
  for (const from of [0, 50_000, 100_000]) {
    expect((await project.run(`${start} ${LOG_AND_DIE}`, { args: [String(from)] })).signal).toBe('SIGKILL');
  }
  await project.succeed(`${start} log.info('150000');`);
  expect(project.lines()).toEqual(numbered(150_001));
});

test.runIf(hasTool('prlimit'))('a region that cannot be reserved is an ordinary fault', async () => {
  const project = new Project();
  await project.succeed(`${configured({ out: MAPPED })} ${FILL_THE_DISK}`);
  const [{ errors, stats }] = project.records('report.json');
  const events = project.lines().filter((line) => /^\d+ x{100}$/.test(line));
  expect(errors).toEqual([expect.stringContaining('EFBIG')]);
  expect([stats.written, stats.written + stats.lost]).toEqual([events.length, stats.published]);
  expect([project.lines().length, events.at(-1)]).toEqual([
    events.length + 1,
    expect.stringMatching(/^9999 /),
  ]);
});

test('threads in sync mode share one mapped file', async () => {
  const project = new Project();
  await project.succeed(`${configured({ out: MAPPED }, { selector: 'sync' })} ${FOUR_THREADS}`);
  const each = numbered(2000);
  expect(project.records('report.json')[0].errors).toEqual([]);
  expect(linesByWriter(project.lines())).toEqual({ a: each, b: each, c: each, main: each });
});

test('a second process gets a file of its own', async () => {
  const project = new Project();
  const start = configured({ out: MAPPED });
  const first = project.start(
    `${start} log.info('first'); await flush(); console.log('open'); process.stdin.resume();`,
  );
  await first.printed('open');
  await project.succeed(`${start} log.info('second'); await report();`);
  first.child.stdin.end();
  await first.done;
  expect([project.read(), project.read('app.p2.log')]).toEqual(['first\n', 'second\n']);
  expect(project.records('report.json')[0].errors).toEqual([expect.stringContaining('is in use')]);
});
