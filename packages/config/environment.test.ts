import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { fileWith, refusalOf, settingsOf } from './config.fixture.js';
import { loadConfiguration, readFlag } from './index.js';

afterEach(() => vi.unstubAllEnvs());

/** The levels that a value of RINGLOG_LEVEL gives, and what is said of it. */
function read(text) {
  vi.stubEnv('RINGLOG_LEVEL', text);
  const said: string[] = [];
  const { settings, warnings } = loadConfiguration(undefined, null, ({ message }) => said.push(message));
  const given = Object.entries(settings.loggers).filter(([name]) => name !== '' || !settings.defaulted.level);
  return {
    levels: Object.fromEntries(given.map(([name, { level }]) => [name, level])),
    said: [...said, ...warnings],
  };
}

describe('RINGLOG_LEVEL', () => {
  test.each([
    ['db.*=debug', { db: 20 }],
    ['db.**=trace', { db: 10 }],
    ['db.*', { db: 20 }],
    ['db:*', { db: 20, 'db:*': 20 }],
    ['db:*=warn', { db: 40, 'db:*': 40 }],
    ['db*=warn', { db: 40, 'db:*': 40 }],
    ['db.*:trace', { db: 10 }],
    ['trace:db.*', { db: 10 }],
    ['db=warn,db.*=debug', { db: 40, 'db.*': 20 }],
    ['*=debug', { '': 20 }],
    ['*:error', { '': 50 }],
    ['*', { '': 20 }],
    ['ROOT=debug', { '': 20, ROOT: 20 }],
    ['WARNING', { '': 40 }],
    ['db:debug', { db: 20 }],
    ['db: debug, http : warn', { db: 20, http: 40 }],
    ['db debug', { db: 20 }],
    ['warn db=debug http=off', { '': 40, db: 20, http: 0x3fffffff }],
    ['warn;db=debug; http = 35;', { '': 40, db: 20, http: 35 }],
    ['"warn,db=debug"', { '': 40, db: 20 }],
    [`'warn', db="debug"`, { '': 40, db: 20 }],
    ['{"db": "debug", "*": "warn"}', { '': 40, db: 20 }],
    ['warn\r\ndb=debug\r', { '': 40, db: 20 }],
    ['db:pool=debug,my app=warn,a=b=error,=trace', { 'db:pool': 20, 'my app': 40, 'a=b': 50, '': 10 }],
  ])('%j', (text, levels) => expect(read(text)).toEqual({ levels, said: [] }));

  test.each([
    ['warn,db=verbose,http=debug', { '': 40, http: 20 }, 'unknown level "verbose"; did you mean "debug"?'],
    ['verbose http=debug', { http: 20 }, 'unknown level "verbose"'],
    ['db:debg;warn', { '': 40 }, 'unknown level "debg"; did you mean "debug"?'],
    ['db,warn', { '': 40 }, 'unknown level "db"; the choices are all, trace'],
    ['db;warn', { '': 40 }, 'unknown level "db"'],
    ['db;http=warn', { http: 40 }, 'unknown level "db"'],
    ['db=', {}, 'unknown level ""'],
    ['*,-db.*', { '': 20 }, 'write "db.*=off" or "db.*=warn" in place of "-db.*"'],
    ['-http', {}, 'write "http=off" or "http=warn" in place of "-http"'],
    ['-db http=debug', { http: 20 }, 'write "db=off"'],
    ['debug,-app:db', { '': 20 }, 'write "app:db=off"'],
    ['-debug', {}, 'did you mean "debug"?'],
    ['false', {}, 'did you mean "off"?'],
    ['*.pool=debug', { '*.pool': 20 }, '"*.pool" matches no logger'],
  ])('%j keeps what it can', (text, levels, message) => {
    expect(read(text)).toEqual({ levels, said: [expect.stringContaining(message)] });
  });
});

describe.each(['%', '"%"', "'%'", ' " % " ', '%\r'])('a value written as %j', (form) => {
  const set = (name, value) => vi.stubEnv(name, form.replace('%', value));

  test.each([
    ...['true', 'YES', 'On', 'enabled', 'Enable', '1'].map((word) => [word, true]),
    ...['false', 'No', 'OFF', 'disabled', 'DISABLE', '0'].map((word) => [word, false]),
  ])('%s is %s in every variable', (word, on) => {
    for (const name of [
      'ADOPT',
      'FLUSH_ON_SIGNALS',
      'ENABLE_THREADLOCALS',
      'ENABLE_DIRECT_ENCODERS',
      'JOURNAL',
      'CONSOLE',
      'CONFIG',
    ])
      set(`RINGLOG_${name}`, word);
    expect(settingsOf({ ring: { journal: 'kept' } })).toMatchObject({
      adopt: on,
      flushOnSignals: on,
      enableThreadlocals: on,
      enableDirectEncoders: on,
      ring: { journal: on ? resolve('kept') : null },
    });
    expect(settingsOf(undefined).ring.journal).toBe(on ? resolve('ringlog-journal') : null);
    expect(readFlag('RINGLOG_CONSOLE', (error) => expect.unreachable(error.message))).toBe(on);
  });

  test('loses its quotes, and is unset if empty', () => {
    set('RINGLOG_CONFIG', fileWith('my app.yaml', 'root: warn'));
    set('RINGLOG_JOURNAL', 'my journal');
    set('RINGLOG_RING_SIZE', '64 KB');
    set('RINGLOG_WAIT_STRATEGY', '');
    expect(settingsOf(undefined)).toMatchObject({
      loggers: { '': { level: 40 } },
      ring: { journal: resolve('my journal'), size: 65_536, waitStrategy: 'Timeout' },
    });
  });
});

test('a journal is turned off by false from any source', () => {
  for (const journal of [false, 'off', 'disabled', 'none', 'undefined', '${env:UNSET:-false}'])
    expect(settingsOf({ ring: { journal } }).ring.journal).toBe(null);
});

test('RINGLOG_CONFIG may start at the home folder', () => {
  vi.stubEnv('RINGLOG_CONFIG', '~/absent.yaml');
  expect(refusalOf(undefined)).toContain(`there is no file ${homedir()}/absent.yaml`);
});

test('a flag that is no boolean is reported', () => {
  vi.stubEnv('RINGLOG_CONSOLE', 'ture');
  const report = vi.fn();
  expect(readFlag('RINGLOG_CONSOLE', report)).toBe(false);
  expect(report.mock.calls[0][0].message).toBe('RINGLOG_CONSOLE: expected true or false, got "ture"');
});

test.each([
  ['RINGLOG_LEVLE', 'did you mean RINGLOG_LEVEL?'],
  ['RINGLOG_LOG_LEVEL', 'did you mean RINGLOG_LEVEL?'],
  ['ringlog_levels', 'did you mean RINGLOG_LEVEL?'],
  ['RINGLOG_REDACT', "it hides nothing until the configuration has redact: '${env:RINGLOG_REDACT}'"],
  ['RINGLOG_DIR', "it does nothing until the configuration has '${env:RINGLOG_DIR}' as an option's value"],
])('the unknown variable %s gets a warning', (name, advice) => {
  vi.stubEnv(name, 'debug');
  expect(loadConfiguration().warnings).toEqual([`${name}: unknown variable; ${advice}`]);
});

test('a variable that is empty, or that a lookup names, gets no warning', () => {
  vi.stubEnv('RINGLOG_EMPTY', '');
  vi.stubEnv('RINGLOG_REDACT', 'password,token');
  vi.stubEnv('RINGLOG_DIR', 'logs');
  const file = fileWith('a.yaml', 'properties: { dir: "${env:HOME:-${env:RINGLOG_DIR:-.}}" }');
  const { settings, warnings } = loadConfiguration({ redact: '${env:RINGLOG_REDACT}' }, file);
  expect(warnings).toEqual([]);
  expect(settings.redact).toEqual(expect.arrayContaining(['password', 'token']));
});
