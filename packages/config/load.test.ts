import { resolve } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { fileWith, refusalOf, settingsOf } from './config.fixture.js';
import {
  ConfigurationError,
  defaultSettings,
  describeSettings,
  loadConfiguration,
  resolveAppender,
} from './index.js';

afterEach(() => vi.unstubAllEnvs());

const file = (fileName) => ({ type: 'File', fileName });
const refs = (logger) => logger.appenders.map(({ ref }) => ref);

describe('defaults', () => {
  test('nothing, an empty object and a bare Console give the same settings', () => {
    expect(loadConfiguration()).toEqual({
      settings: defaultSettings(),
      callbacks: { scripts: [] },
      file: null,
      warnings: [],
    });
    expect(settingsOf({})).toEqual(defaultSettings());
    expect(settingsOf({ appenders: { console: { type: 'console' } } })).toEqual({
      ...defaultSettings(),
      defaulted: { appenders: false, level: true },
    });
    expect(defaultSettings().appenders.console).toMatchObject({ type: 'Console', target: 'SYSTEM_OUT' });
    expect(defaultSettings().appenders.console).not.toHaveProperty('layout');
  });

  test('the root gets every appender only when nobody names one', () => {
    const appenders = { a: file('a'), b: file('b') };
    expect(refs(settingsOf({ appenders }).loggers[''])).toEqual(['a', 'b']);
    expect(refs(settingsOf({ appenders, loggers: { db: { appenders: 'a' } } }).loggers[''])).toEqual([]);
    expect(refs(settingsOf({ appenders, root: { appenders: [] } }).loggers[''])).toEqual([]);
  });

  test('references and loggers are completed', () => {
    const { loggers } = settingsOf({
      customLevels: { notice: 35 },
      loggers: { db: 'NOTICE', constructor: { appenders: [{ ref: 'console', level: 'notice' }] } },
    });
    expect(loggers.db).toEqual({ level: 35, sync: null, additivity: true, appenders: [], filters: [] });
    expect(loggers.constructor.appenders).toEqual([{ ref: 'console', level: 35, filters: [] }]);
  });
});

describe('values', () => {
  test.each([
    ['10 mb', 2 ** 24],
    ['1KB', 1024],
    [1025, 2048],
    [' 1.5 MiB ', 2 ** 21],
    ['1g', 2 ** 30],
    ['4096 bytes', 4096],
  ])('ring size %j', (size, bytes) => expect(settingsOf({ ring: { size } }).ring.size).toBe(bytes));

  test.each([
    [250, 250],
    [0, 0],
    ['1.1s', 1100],
    ['5m', 300_000],
    ['2 Hours', 7_200_000],
    ['14D', 14 * 86_400_000],
    ['P1DT1M', 86_460_000],
  ])('duration %j', (shutdownTimeout, ms) =>
    expect(settingsOf({ shutdownTimeout }).shutdownTimeout).toBe(ms),
  );

  test('a bare monitorInterval is seconds', () => {
    expect(settingsOf({ monitorInterval: 30 }).monitorInterval).toBe(30_000);
    expect(settingsOf({ monitorInterval: '30ms' }).monitorInterval).toBe(30);
  });

  test('names ignore letter case, and paths become absolute', () => {
    const { appenders, ring } = settingsOf({
      RING: { waitstrategy: 'BUSYSPIN' },
      Appenders: { Out: { TYPE: 'file', filename: 'a.log' } },
    });
    expect(ring.waitStrategy).toBe('BusySpin');
    expect(appenders.Out).toMatchObject({ type: 'File', fileName: resolve('a.log') });
  });

  test('functions become callbacks, and the settings stay JSON', () => {
    const [script, onError, clock] = [() => true, () => {}, () => 1];
    const input = Object.freeze({
      onError,
      clock,
      filters: [{ type: 'CompositeFilter', filters: [{ type: 'ScriptFilter', script }] }],
    });
    const { settings, callbacks } = loadConfiguration(input as any) as any;
    expect(callbacks).toEqual({ onError, clock, scripts: [script] });
    expect(callbacks.scripts[settings.filters[0].filters[0].script]).toBe(script);
    expect(JSON.parse(JSON.stringify(settings))).toEqual(settings);
  });

  test('described settings load as the same settings', () => {
    const settings = settingsOf({
      customLevels: { notice: 35 },
      monitorInterval: 2,
      appenders: {
        out: { ...file('a'), layout: { type: 'PatternLayout' }, filters: { type: 'BurstFilter' } },
      },
      loggers: { db: { level: 'notice', appenders: 'out' }, odd: 33 },
    });
    expect(settingsOf(describeSettings(settings))).toEqual({
      ...settings,
      defaulted: { appenders: false, level: false },
    });
  });
});

describe('precedence', () => {
  const yaml = `
properties: { name: file, kept: kept }
ring: { size: 1MB, waitStrategy: Sleep, journal: j }
appenders:
  a: { type: File, fileName: '\${name}-\${kept}', append: false }
  b: { type: File, fileName: b, append: false }
root: { level: warn, appenders: [a] }
loggers: { db: { level: error, additivity: false } }
redact: [a]`;

  test('file < input < environment', () => {
    vi.stubEnv('RINGLOG_RING_SIZE', '4MB');
    vi.stubEnv('RINGLOG_LEVEL', ' trace , http = off,');
    const input = {
      properties: { name: 'input' },
      ring: { size: '2MB', journal: null },
      appenders: { b: file('c') },
      root: { level: 'debug' },
      loggers: { db: { level: 'fatal' } },
      redact: ['b'],
    };
    expect(settingsOf(input, fileWith('c.yaml', yaml))).toMatchObject({
      ring: { size: 4 * 2 ** 20, waitStrategy: 'Sleep', journal: null },
      appenders: { a: { fileName: resolve('input-kept') }, b: { fileName: resolve('c'), append: true } },
      loggers: {
        '': { level: 10, appenders: [{ ref: 'a' }] },
        db: { level: 60, additivity: false },
        http: { level: 0x3fffffff },
      },
      redact: ['b'],
    });
  });

  test.each([
    ['RINGLOG_CONTEXT_SELECTOR', 'BasicContextSelector', { selector: 'sync' }],
    [
      'RINGLOG_CONTEXT_SELECTOR',
      'org.apache.logging.log4j.core.async.AsyncLoggerContextSelector',
      { selector: 'async' },
    ],
    ['RINGLOG_WAIT_STRATEGY', 'yield', { ring: { waitStrategy: 'Yield' } }],
    ['RINGLOG_RING_SIZE', '64 kb', { ring: { size: 65_536 } }],
    ['RINGLOG_QUEUE_FULL_POLICY', 'Discard', { ring: { whenFull: 'discard' } }],
    ['RINGLOG_QUEUE_FULL_POLICY', 'Default', { ring: { whenFull: 'block' } }],
    ['RINGLOG_DISCARD_THRESHOLD', 'WARN', { ring: { discardThreshold: 40 } }],
    ['RINGLOG_JOURNAL', 'j', { ring: { journal: resolve('j') } }],
    ['RINGLOG_ENABLE_THREADLOCALS', 'false', { enableThreadlocals: false }],
    ['RINGLOG_ENABLE_DIRECT_ENCODERS', '0', { enableDirectEncoders: false }],
  ])('%s=%s', (name, value, expected) => {
    vi.stubEnv(name, value);
    expect(settingsOf(undefined)).toMatchObject(expected);
    vi.stubEnv(name, '');
    expect(settingsOf(undefined)).toEqual(defaultSettings());
  });

  test('a bad variable is named, and does not touch the defaults', () => {
    vi.stubEnv('RINGLOG_LEVEL', 'info,db=debg');
    expect(refusalOf(undefined)).toBe('RINGLOG_LEVEL: unknown level "debg"; did you mean "debug"?');
    vi.stubEnv('RINGLOG_CONFIG', 'absent.json');
    expect(refusalOf(undefined)).toBe(`RINGLOG_CONFIG: there is no file ${resolve('absent.json')}`);
    expect(defaultSettings().loggers[''].level).toBe(30);
  });
});

describe('mistakes', () => {
  const layout = (value) => ({ appenders: { out: { type: 'Console', layout: value } } });
  test.each([
    [{ apenders: {} }, 'apenders: unknown option; did you mean "appenders"?'],
    [
      { appenders: { out: { type: 'Fiel' } } },
      'appenders.out.type: unknown value "Fiel"; did you mean "File"?',
    ],
    [
      { appenders: { out: { type: 'File', fileNme: 'a' } } },
      'appenders.out.fileNme: unknown option; did you mean "fileName"?',
    ],
    [{ appenders: { out: { type: 'File' } } }, 'appenders.out.fileName: is required'],
    [{ appenders: { out: {} } }, 'appenders.out.type: is required: one of'],
    [{ appenders: [] }, 'appenders: expected an object'],
    [layout({ type: 'Json' }), 'appenders.out.layout.type: unknown value "Json"; did you mean "JsonLayout"?'],
    [layout(() => ''), 'appenders.out.layout: expected an object with a "type"'],
    [layout({ type: 'PatternLayout', pattern: '%nonsense %q' }), 'appenders.out.layout.pattern: '],
    [
      { loggers: { 'a.b': { appenders: ['consol'] } } },
      'loggers["a.b"].appenders[0]: unknown appender "consol"; did you mean "console"?',
    ],
    [{ root: { level: 'warning' } }, 'root.level: unknown level "warning"; did you mean "warn"?'],
    [{ root: { level: 'info', LEVEL: 'warn' } }, 'root.level: is given twice'],
    [{ ring: { size: 512 } }, 'ring.size: expected at least 1 KB, got "512"'],
    [{ ring: { size: '1,5 GB' } }, 'ring.size: expected a size'],
    [{ ring: { maxEventSize: '1GB' } }, 'ring.maxEventSize: expected at most 256 MB'],
    [{ shutdownTimeout: '6M' }, 'shutdownTimeout: expected a duration'],
    [{ shutdownTimeout: -1 }, 'shutdownTimeout: expected a duration'],
    [{ flushOnSignals: 'maybe' }, 'flushOnSignals: expected true or false, got "maybe"'],
    [{ onError: 'log' }, 'onError: expected a function'],
    [{ redact: ['a', 'b..c'] }, 'redact[1]: "b..c" is not a path'],
    [{ customLevels: { info: 31 } }, 'customLevels.info: is a standard level'],
    [{ filters: [{ type: 'RegexFilter', regex: 'a)(b' }] }, 'filters[0].regex: Invalid regular expression'],
    [
      { filters: [{ type: 'RegexFilter', regex: /a/ }] },
      'filters[0].regex: expected plain data, got a RegExp',
    ],
    [{ filters: [{ type: 'MapFilter', pairs: {} }] }, 'filters[0].pairs: needs at least one key'],
    [
      { filters: [{ type: 'TimeFilter', end: '24:00:00' }] },
      'filters[0].end: "24:00:00" is not a time of day',
    ],
    [
      { filters: [{ type: 'TimeFilter', timezone: 'Europe/Berln' }] },
      'filters[0].timezone: unknown time zone "Europe/Berln"; did you mean "Europe/Berlin"?',
    ],
    [JSON.parse('{"loggers":{"__proto__":"info"}}'), 'loggers.__proto__: cannot be used as a name'],
    ['info', 'expected an object'],
  ])('%j', (input, message) => expect(refusalOf(input)).toContain(`configure(): ${message}`));

  test('limits', () => {
    const cycle: any = { type: 'CompositeFilter' };
    cycle.filters = [cycle];
    expect(refusalOf({ filters: [cycle] })).toContain('filters[0].filters[0]: forms a cycle');
    let deep: any = [];
    let wide: any = [];
    for (let i = 0; i < 10_000; i++) deep = [{ type: 'CompositeFilter', filters: deep }];
    for (let i = 0; i < 25; i++) wide = [wide, wide];
    expect(refusalOf({ filters: deep })).toContain('is nested more than 32 deep');
    expect(refusalOf({ filters: wide })).toContain('holds more than 100000 values');
    expect(refusalOf({ redact: ['a'.repeat(300_000)] })).toContain('more than 256 KiB as JSON');
  });

  test('any input gives settings or a ConfigurationError', () => {
    const key = fc.constantFrom(
      ...'type appenders root loggers filters layout level ref ring size pairs properties customLevels redact constructor toString'.split(
        ' ',
      ),
    );
    const leaf = fc.oneof(
      fc.constantFrom('Console', 'MapFilter', 'CompositeFilter', 'JsonLayout', 'info', '${level}', '${'),
      fc.anything({ maxDepth: 0 }),
    );
    const { tree } = fc.letrec((tie) => ({
      tree: fc.dictionary(
        key,
        fc.oneof({ maxDepth: 4 }, leaf, tie('tree'), fc.array(tie('tree'), { maxLength: 2 })),
        { maxKeys: 2 },
      ),
    }));
    const property = fc.property(tree, (input: any) => {
      try {
        expect(settingsOf(input).loggers[''].level).toBeTypeOf('number');
      } catch (error) {
        if (!(error instanceof ConfigurationError)) throw error;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 1500 });
  });
});

test('resolveAppender fills in defaults and expands nothing', () => {
  expect(resolveAppender({ type: 'file', fileName: '${a}' })).toMatchObject({
    type: 'File',
    fileName: resolve('${a}'),
    append: true,
  });
  expect(() => resolveAppender({ type: 'File' })).toThrow('appender: fileName: is required');
});
