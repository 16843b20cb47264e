import { fileURLToPath } from 'node:url';
import { expect, test, vi } from 'vitest';
import { refusalOf, settingsOf } from './config.fixture.js';
import { describeSettings } from './index.js';

vi.mock('../appenders/index.js', async (original) => {
  const actual: any = await original();
  const { OptionError, option } = await import('../plugin/index.js');
  const Vault = {
    defaultLayout: null,
    options: {
      pin: option.number('', { secret: true }),
      headers: option.map(option.string(''))('', { secret: true }),
      tls: option.group({ name: option.string(''), key: option.string('', { secret: true }) })(''),
    },
    check({ tls }) {
      if (tls?.name === 'bad') throw new OptionError('tls.key', `cannot read ${tls.key}`);
    },
  };
  return { ...actual, APPENDERS: { ...actual.APPENDERS, Vault } };
});

const vault = (options) => ({
  properties: { p: 'a${hunter2}' },
  appenders: { out: { type: 'Vault', ...options } },
});

test.each([
  [{ pin: 'hunter2' }, 'appenders.out.pin: expected a whole number'],
  [{ headers: 'hunter2' }, 'appenders.out.headers: expected an object'],
  [{ headers: { auth: 'a${hunter2}' } }, 'appenders.out.headers.auth: unknown property'],
  [{ tls: { key: '${p}' } }, 'appenders.out.tls.key: unknown property'],
  [{ tls: { name: 'bad', key: 'hunter2' } }, 'appenders.out.tls.key: cannot read [secret]'],
])('the error for %j shows no secret', (options, message) => {
  expect(refusalOf(vault(options))).toBe(`configure(): ${message}`);
});

test('described settings show no secret', () => {
  const settings = settingsOf(
    vault({ pin: 1234, headers: { auth: 'hunter2' }, tls: { name: 'n', key: 'hunter2' } }),
  );
  expect(settings.appenders.out.tls.key).toBe('hunter2');
  expect((describeSettings(settings) as any).appenders.out).toEqual({
    type: 'Vault',
    pin: '[secret]',
    headers: '[secret]',
    tls: { name: 'n', key: '[secret]' },
  });
});

test("the options of a user's own appender or layout are not shown", () => {
  const own = { module: fileURLToPath(import.meta.url), options: { key: 'hunter2' } };
  const settings = settingsOf({
    appenders: { out: { type: 'Custom', ...own, layout: { type: 'Custom', ...own } } },
  });
  expect(settings.appenders.out).toMatchObject({ ...own, layout: own });
  expect(JSON.stringify(describeSettings(settings))).not.toContain('hunter2');
});

test('an appender that takes no layout refuses one', () => {
  expect(refusalOf(vault({ layout: { type: 'JsonLayout' } }))).toContain(
    'appenders.out.layout: unknown option',
  );
});
