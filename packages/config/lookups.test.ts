import { hostname } from 'node:os';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { refusalOf, settingsOf } from './config.fixture.js';

beforeEach(() => {
  vi.stubEnv('SET', 'value');
  vi.stubEnv('EMPTY', '');
  vi.stubEnv('TRICKY', '${env:SET}');
});
afterEach(() => vi.unstubAllEnvs());

const holding = (text, properties = {}) => ({ properties, workerExecArgv: [text] });

test.each([
  ['${env:SET}/${env:UNSET:-a:-b}', 'value/a:-b'],
  ['${env:EMPTY:-default}|${env:EMPTY}|${env:UNSET:-}', 'default||'],
  ['${env:UNSET:-${upper:${env:SET}}}', 'VALUE'],
  ['${env:UNSET:-%d{ISO8601} %m}', '%d{ISO8601} %m'],
  ['${env:TRICKY}', '${env:SET}'],
  ['${hostName}-${pid}', `${hostname()}-${process.pid}`],
  ['$${ctx:key} ${ctx:key:-${one}} $${env:SET}', '${ctx:key} ${ctx:key:-1} ${env:SET}'],
  ['${two} ${perEvent}', '11 ${ctx:user}'],
  ['${env:one} ${own}', '1 fallback'],
  ['$ $$ {} ${constructor:-none} ${env:toString:-none}', '$ $$ {} none none'],
])('%s', (text, expected) => {
  const properties = { one: 1, two: '${one}${one}', perEvent: '$${ctx:user}', own: '${env:own:-fallback}' };
  expect(settingsOf(holding(text, properties)).workerExecArgv).toEqual([expected]);
});

test('${date:...} is the time of loading', () => {
  vi.setSystemTime(new Date(2030, 0, 2, 3, 4));
  onTestFinished(() => vi.useRealTimers());
  expect(settingsOf(holding('${date:yyyy-MM-dd HH:mm}')).workerExecArgv).toEqual(['2030-01-02 03:04']);
});

test('options that are not text take lookups', () => {
  vi.stubEnv('FD', '2');
  const input = {
    root: { level: '${env:UNSET:-warn}', sync: '${env:UNSET:-true}' },
    ring: { journal: '${env:UNSET:-}' },
    appenders: { out: { type: '${env:UNSET:-console}', fd: '${env:FD}' } },
  };
  expect(settingsOf(input)).toMatchObject({
    loggers: { '': { level: 40, sync: true } },
    ring: { journal: null },
    appenders: { out: { type: 'Console', fd: 2 } },
  });
});

const chain = (length, body) =>
  Object.fromEntries(Array.from({ length }, (_, i) => [`p${i}`, i ? body(`\${p${i - 1}}`) : 'x']));

test.each([
  ['${env:UNSET}', {}, 'unset environment variable "UNSET"'],
  ['${foldr}', { folder: 'a' }, 'unknown property "foldr"; did you mean "folder"?'],
  ['${jndi:x}', {}, 'unknown lookup "jndi"'],
  ["${date:'open}", {}, 'invalid date pattern'],
  ['${open', {}, 'is not closed'],
  ['${a}', { a: '${b}', b: '${a}' }, 'properties form a cycle: "a -> b -> a"'],
  ['${p99}', chain(100, (previous) => previous), 'nested more than 50 deep'],
  ['${p39}', chain(40, (previous) => previous + previous), 'produce more than 1048576 characters'],
])('%s is refused', (text, properties, message) => {
  expect(refusalOf(holding(text, properties))).toMatch(/^configure\(\): workerExecArgv\[0\]: /);
  expect(refusalOf(holding(text, properties))).toContain(message);
});
