import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { IMPORTS, Project, prelude } from './process.fixture.js';

const NOON = "clock: () => Date.parse('2021-07-01T12:00:00Z')";
const SLEEP = 'await new Promise((resolve) => setTimeout(resolve, 400));';

describe.each([
  ['on the drain thread', '', SLEEP],
  ['while the drain thread starts', '', ''],
  ['in sync mode', "selector: 'sync'", ''],
])('a change of process.env.TZ %s', (_, selector, wait) => {
  test('is followed from the next event on', async () => {
    const project = new Project();
    await project.succeed(`${prelude('%d{HH:mm XXX z} %d{HH}{UTC} %m%n', `${NOON}, ${selector}`)}
      log.info('start');
      ${wait}
      for (const zone of ['America/New_York', 'Asia/Kolkata', 'JST-9', ':Europe/Berlin', 'UTC']) {
        log.info('before');
        process.env.TZ = zone;
        log.info(zone);
      }`);
    const lines = project.lines();
    expect(lines.filter((line) => !line.endsWith('before'))).toEqual([
      '12:00 Z UTC 12 start',
      '08:00 -04:00 EDT 12 America/New_York',
      '17:30 +05:30 IST 12 Asia/Kolkata',
      expect.stringMatching(/^21:00 \+09:00 \S+ 12 JST-9$/),
      '14:00 +02:00 CEST 12 :Europe/Berlin',
      '12:00 Z UTC 12 UTC',
    ]);
    const earlier = lines.filter((line) => line.endsWith('before')).map((line) => line.slice(0, 5));
    expect(earlier).toEqual(['12:00', '08:00', '17:30', '21:00', '14:00']);
  });

  test("moves a rolling file's midnight and a TimeFilter's hours", async () => {
    const project = new Project();
    await project.succeed(`${IMPORTS}
      let now = Date.parse('2021-07-01T12:00:00Z');
      const layout = { type: 'PatternLayout', pattern: '%m%n' };
      configure({ clock: () => now, ${selector && `${selector},`} appenders: {
        out: { type: 'RollingFile', fileName: 'app.log', filePattern: 'app-%d.log', layout },
        night: { type: 'File', fileName: 'night.log', layout, filters: { type: 'TimeFilter', start: '00:00:00', end: '06:00:00' } },
      } });
      getLogger().info('evening');
      ${wait}
      process.env.TZ = 'Asia/Tokyo';
      now = Date.parse('2021-07-01T15:00:00Z');
      getLogger().info('midnight');`);
    const files = ['app-2021-07-01.log', 'app.log', 'night.log'];
    expect(files.map((name) => project.lines(name))).toEqual([['evening'], ['midnight'], ['midnight']]);
  });
});

test('every change is followed at once in a burst on the real clock', async () => {
  const project = new Project();
  await project.succeed(`${prelude('%d{XXX} %m%n')} ${SLEEP}
    for (let i = 0; i < 200; i++) {
      process.env.TZ = i % 2 ? 'UTC' : 'Asia/Tokyo';
      for (let k = 0; k < 50; k++) log.info(process.env.TZ);
    }`);
  expect(new Set(project.lines())).toEqual(new Set(['+09:00 Asia/Tokyo', 'Z UTC']));
});

test('a change to a zone with the same hour is followed too', async () => {
  const project = new Project();
  await project.succeed(
    `${prelude('%d{zzzz}%n')} log.info(''); ${SLEEP} process.env.TZ = 'Asia/Seoul'; log.info('');`,
    {
      env: { TZ: 'Asia/Tokyo' },
    },
  );
  expect(project.lines()).toEqual(['Japan Standard Time', 'Korean Standard Time']);
});

test("log4js's dates and dated names follow it", async () => {
  const project = new Project();
  await project.succeed(`import log4js from 'ringlog/log4js';
    const layout = { type: 'pattern', pattern: '%d{O} %m' };
    log4js.configure({
      appenders: { out: { type: 'dateFile', filename: 'logs/app', pattern: 'O', alwaysIncludePattern: true, layout } },
      categories: { default: { appenders: ['out'], level: 'info' } },
    });
    log4js.getLogger().info('first');
    ${SLEEP}
    process.env.TZ = 'Asia/Tokyo';
    log4js.getLogger().info('second');`);
  expect(readdirSync(project.path('logs')).sort()).toEqual(['app.+09:00', 'app.Z']);
  expect([project.read('logs/app.Z'), project.read('logs/app.+09:00')]).toEqual([
    'Z first\n',
    '+09:00 second\n',
  ]);
});
