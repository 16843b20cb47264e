import { chmodSync, existsSync, readdirSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { contentsOf } from '../packages/appenders/appender.fixture.js';
import { configured, FOUR_THREADS, LOG_AND_DIE, linesByWriter } from './appenders.fixture.js';
import { linesOf, numbered, Project } from './process.fixture.js';

const ROLLING = { type: 'RollingFile', fileName: 'logs/z.log', filePattern: 'logs/a-%04i.log.gz' };
const DAY = 86_400_000;

const filesOf = (project) => contentsOf(project.path('logs'));

/** Oldest first, given the names above. */
function allLines(project) {
  const files = Object.entries(filesOf(project)).sort(([a], [b]) => (a < b ? -1 : 1));
  expect(
    files.map(([name]) => name).filter((name) => !/^(z(\.p\d)?\.log|a-\d+(\.p\d)?\.log\.gz)$/.test(name)),
  ).toEqual([]);
  return files.flatMap(([, text]) => linesOf(text));
}

test('four processes on one path keep each line once', async () => {
  const project = new Project();
  const script = `${configured({ out: { ...ROLLING, maxSize: '4 KB' } })}
    for (let n = 0; n < 5000; n++) log.info('{} {}', process.argv[2], n);
    await flush();
    console.log('written');
    process.stdin.resume().on('end', () => console.log(errors.join()));`;
  const children = [...'abcd'].map((id) => project.start(script, { args: [id] }));
  await Promise.all(children.map(({ printed }) => printed('written')));
  for (const { child } of children) child.stdin.end();
  const outcomes = await Promise.all(children.map(({ done }) => done));
  expect(outcomes.filter(({ stdout }) => stdout.includes('is in use'))).toHaveLength(3);
  const each = numbered(5000);
  expect(linesByWriter(allLines(project))).toEqual({ a: each, b: each, c: each, d: each });
});

test('threads in sync mode roll one file between them', async () => {
  const project = new Project();
  await project.succeed(
    `${configured({ out: { ...ROLLING, maxSize: '4 KB' } }, { selector: 'sync' })} ${FOUR_THREADS}`,
  );
  const each = numbered(2000);
  expect(project.records('report.json')[0].errors).toEqual([]);
  expect(linesByWriter(allLines(project))).toEqual({ a: each, b: each, c: each, main: each });
  expect(Math.max(...Object.values(filesOf(project)).map((text) => text.length))).toBeLessThanOrEqual(4096);
});

test('with the journal, kills among rolls and compressions lose and double nothing', async () => {
  const project = new Project();
  const start = configured({ out: { ...ROLLING, maxSize: '30 KB' } }, { ring: { journal: 'journal' } });
  for (const from of [0, 50_000, 100_000]) {
    expect((await project.run(`${start} ${LOG_AND_DIE}`, { args: [String(from)] })).signal).toBe('SIGKILL');
  }
  await project.succeed(`${start} log.info('150000');`);
  expect(allLines(project)).toEqual(numbered(150_001));
});

test('a kill during compression leaves a good copy, which the next start compresses', async () => {
  const project = new Project();
  const start = configured({ out: { ...ROLLING, maxSize: '8 MB', compressionLevel: 9 } });
  const { signal } = await project.run(`${start}
    for (let n = 0; n < 250_000; n++) log.info('{} {} {}', n, Math.sqrt(n), Math.cbrt(n));
    while (!fs.readdirSync('.').includes('logs') || !fs.readdirSync('logs').some((name) => name.endsWith('.tmp')));
    flushSync();
    process.kill(process.pid, 'SIGKILL');`);
  expect([signal, existsSync(project.path('logs/a-0001.log'))]).toEqual(['SIGKILL', true]);
  await project.succeed(`${start} log.info('250000 last');`);
  expect(
    allLines(project)
      .map((line) => line.split(' ')[0])
      .join(),
  ).toBe(numbered(250_001).join());
});

test('a timed roll and its compression finish while the program is idle', async () => {
  const project = new Project();
  const { printed } = project.start(`${configured({ out: { ...ROLLING, filePattern: 'logs/%d{HHmmss}.gz' } })}
    log.info('only');
    await flush();
    fs.writeSync(1, 'idle');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`);
  await printed('idle');
  const visible = () =>
    readdirSync(project.path('logs'))
      .filter((name) => !name.startsWith('.'))
      .sort();
  await expect.poll(visible, { timeout: 30_000 }).toEqual([expect.stringMatching(/^\d{6}\.gz$/), 'z.log']);
  expect(statSync(project.path('logs/z.log')).size).toBe(0);
});

test.each([
  ['2024-03-30T00:00+01:00', 47, { '03-30': 24, '03-31': 23, 'z.log': 1 }],
  ['2024-10-26T00:00+02:00', 49, { '10-26': 24, '10-27': 25, 'z.log': 1 }],
])('one file a local day from %s', async (start, hours, expected) => {
  const project = new Project();
  const script = `let now = Date.parse('${start}');
    ${configured({ out: { ...ROLLING, filePattern: 'logs/%d{MM-dd}' } }, {}, 'clock: () => now')}
    for (let hour = 0; hour <= ${hours}; hour++) {
      now = Date.parse('${start}') + hour * 3_600_000;
      log.info('x');
    }`;
  await project.succeed(script, { env: { TZ: 'Europe/Berlin' } });
  expect(
    Object.fromEntries(Object.entries(filesOf(project)).map(([name, text]) => [name, linesOf(text).length])),
  ).toEqual(expected);
});

test('restarts carry on in the same period, and date and prune leftovers in a later one', async () => {
  const project = new Project();
  const out = { ...ROLLING, filePattern: 'logs/%d{MM-dd}-%i.gz', maxSize: 4, keep: { files: 4, age: '7d' } };
  const run = (time, messages) =>
    project.succeed(
      `${configured({ out }, {}, `clock: () => ${time}`)} for (const m of '${messages}') log.info(m);`,
    );
  const midnight = Date.parse('2024-05-10T00:00Z');
  await run(midnight, 'abcdefg');
  await run(midnight + DAY - 1, 'hi');
  await run(midnight + 2 * DAY, 'j');
  expect(filesOf(project)).toEqual({
    '05-10-2.gz': 'c\nd\n',
    '05-10-3.gz': 'e\nf\n',
    '05-10-4.gz': 'g\nh\n',
    '05-10-5.gz': 'i\n',
    'z.log': 'j\n',
  });
});

test('a message larger than the ring and the roll size is written whole, in order', async () => {
  const project = new Project();
  await project.succeed(`${configured({ out: { ...ROLLING, maxSize: '1 KB' } }, { ring: { size: '64 KB' } })}
    for (const message of ['before', 'x'.repeat(900_000), 'after']) log.info(message);`);
  expect(allLines(project).map((line) => line.length)).toEqual([6, 900_000, 5]);
});

test("under Node's permission model archives are compressed, also at exit, and keep their mode", async () => {
  const project = new Project();
  chmodSync(project.write(ROLLING.fileName, ''), 0o662);
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  await project.succeed(
    `${configured({ out: { ...ROLLING, maxSize: 2 } }, { selector: 'sync' })}
    log.info('0');
    log.info('1');
    while (fs.existsSync('logs/a-0001.log') && errors.length === 0) await new Promise((go) => setTimeout(go, 5));
    log.info('2');
    process.exit();`,
    { execArgv: [flag, '--allow-fs-read=*', `--allow-fs-write=${project.path('logs/*')}`, '--no-warnings'] },
  );
  expect(allLines(project)).toEqual(numbered(3));
  const modes = Object.keys(filesOf(project)).map(
    (name) => statSync(project.path(`logs/${name}`)).mode & 0o777,
  );
  expect(modes).toEqual([0o662, 0o662, 0o662]);
});
