import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { settingsOf } from '../config/config.fixture.js';
import { messageOf, timeOfDay } from '../layouts/index.js';
import { makeEvent } from '../record/event.fixture.js';
import { Levels, StringBuilder } from '../record/index.js';
import { createFilters, Result, scriptsOf } from './index.js';

const context = { levels: new Levels(), messageOf, timeOfDay };
const build = (filters) => createFilters(settingsOf({ filters }).filters, context);

/** Says of each event whether it matches, or null where the filter does not apply. */
function matcher(options) {
  const filter = build({ ...options, onMatch: 'ACCEPT' });
  return (event) => [null, true, false][filter.filter(makeEvent(event))];
}

test('Log4j 2.19 keeps and drops the same events', () => {
  const lines = readFileSync(new URL('log4j.fixture.jsonl', import.meta.url), 'utf8')
    .trim()
    .split('\n');
  expect(lines).toHaveLength(146);
  for (const line of lines) {
    const [filters, event, kept] = JSON.parse(line);
    expect(build(filters).filter(makeEvent(event)) !== Result.Deny, line).toBe(kept);
  }
});

test('lists', () => {
  const marker = { type: 'MarkerFilter', marker: 'A', onMismatch: 'ACCEPT' };
  const map = { type: 'MapFilter', pairs: { a: 1 } };
  expect(build([])).toBeNull();
  expect(build([marker])).toMatchObject({ canAccept: true, needsArguments: false });
  expect(build([map, { type: 'TimeFilter' }])).toMatchObject({ canAccept: false, needsArguments: true });
  const nested = build([{ type: 'CompositeFilter', filters: [map, marker] }, { type: 'ThresholdFilter' }]);
  expect(nested).toMatchObject({ canAccept: true, needsArguments: true });
  expect(nested.filter(makeEvent({ fields: { a: 2 } }))).toBe(Result.Deny);
  expect(nested.filter(makeEvent({ fields: { a: 1 } }))).toBe(Result.Accept);
  expect(nested.filter(makeEvent({ marker: ['A'] }))).toBe(Result.Deny);
  expect(nested.filter(makeEvent({ marker: ['A'], level: 'error' }))).toBe(Result.Neutral);
});

test('levels default to error, and a range with its ends swapped is empty', () => {
  const events = ['warn', 'error', 'fatal'].map((level) => ({ level }));
  expect(events.map(matcher({ type: 'ThresholdFilter' }))).toEqual([false, true, true]);
  expect(events.map(matcher({ type: 'LevelRangeFilter' }))).toEqual([false, true, false]);
  expect(events.map(matcher({ type: 'LevelRangeFilter', minLevel: 'warn', maxLevel: 'fatal' }))).toEqual([
    false,
    false,
    false,
  ]);
});

test('a marker matches through any ancestor', () => {
  const matches = matcher({ type: 'MarkerFilter', marker: 'Ü' });
  expect(matches({ marker: ['a', ['b'], ['c', ['d'], ['Ü']]] })).toBe(true);
  expect(matches({ marker: ['a', ['ÜÜ']] })).toBe(false);
});

describe('pairs', () => {
  test('a value matches exactly the text that it prints as', () => {
    const value = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.integer(),
      fc.double(),
      fc.boolean(),
      fc.bigInt(),
      fc.constantFrom('1', 1, '1.0', '', 0, -0, 'true', 'NaN', '\ud800'),
    );
    const property = fc.property(value, value, (logged, other) => {
      fc.pre(![logged, other].some((one) => String(one).includes('${')));
      for (const text of [String(logged), String(other)]) {
        const expected = text === String(logged);
        expect(matcher({ type: 'MapFilter', pairs: { k: text } })({ fields: { k: logged } })).toBe(expected);
        expect(matcher({ type: 'ContextMapFilter', pairs: { k: text } })({ context: { k: logged } })).toBe(
          expected,
        );
      }
    });
    fc.assert(property, { seed: 3, numRuns: 300 });
  });

  test('MapFilter sees bindings, fields over them, structured data and builders', () => {
    const matches = matcher({ type: 'MapFilter', pairs: { status: [500, 'null'] } });
    expect(matches({ bindings: [{ status: 500 }] })).toBe(true);
    expect(matches({ bindings: [{ status: 500 }], fields: { status: 200 } })).toBe(false);
    expect(matches({ structured: { id: 'a', type: 'b', data: { status: '500' } } })).toBe(true);
    expect(matches({ fields: { status: new StringBuilder().append(5).append('00') } })).toBe(true);
    expect(matches({ fields: { status: null } })).toBe(false);
    expect(matches({ fields: { status: [500] } })).toBe(false);
    expect(matches({ context: { status: 500 } })).toBeNull();
  });

  // The answers are those of Log4j 2.19.
  test.each([
    [{ id: 't' }, false],
    [{ ID: 't@123' }, true],
    [{ 'id.name': 't' }, true],
    [{ 'id.name': 't@123' }, false],
    [{ Type: 'audit' }, true],
    [{ amount: '5' }, true],
    [{ message: 'hello' }, false],
    [{ message: 'audit [t@123 amount="5" to="b"] hello' }, true],
    [{ message: 'audit [t@123 amount="5"] hello' }, false],
  ])('StructuredDataFilter %j', (pairs, expected) => {
    const event = {
      message: 'hello',
      structured: { id: 't@123', type: 'audit', data: { to: 'b', amount: 5 } },
    };
    expect(matcher({ type: 'StructuredDataFilter', pairs })(event)).toBe(expected);
  });

  test('DynamicThresholdFilter takes a number from the context', () => {
    const matches = matcher({ type: 'DynamicThresholdFilter', key: 'id', pairs: { 7: 'debug' } });
    expect([7, '7', 8, null].map((id) => matches({ level: 'debug', context: { id } }))).toEqual([
      true,
      true,
      false,
      null,
    ]);
  });
});

test.each([
  [
    '05:00:00',
    '05:30:00',
    { '04:59:59.999': false, '05:00:00': true, '05:30:00': true, '05:30:00.001': false },
  ],
  [
    '22:00',
    '02:00',
    { '21:59:59': false, '22:00:00': true, '00:00:00': true, '02:00:00': true, '02:00:01': false },
  ],
  ['05:00:00', '05:00:00', { '04:00:00': true, '06:00:00': true }],
  ['23:00:00', undefined, { '23:59:59.999': true, '00:00:00': false }],
])('TimeFilter from %s to %s', (start, end, expected) => {
  const matches = matcher({ type: 'TimeFilter', start, end, timezone: 'America/New_York' });
  for (const [day, offset] of [
    ['2030-01-15', '-05:00'],
    ['2030-07-15', '-04:00'],
  ]) {
    const answers = Object.keys(expected).map((clock) => [
      clock,
      matches({ time: Date.parse(`${day}T${clock}${offset}`) + 0.5 }),
    ]);
    expect(Object.fromEntries(answers)).toEqual(expected);
  }
});

describe('BurstFilter', () => {
  test('permits return as in Log4j', () => {
    const matches = matcher({ type: 'BurstFilter', level: 'info', rate: 2, maxBurst: 3 });
    const times = Array.from({ length: 12 }, (_, i) => i * 200);
    expect(times.filter((time) => matches({ time }))).toEqual([0, 200, 400, 1600, 1800, 2000]);
    expect(matches({ time: 2200, level: 'warn' })).toBe(true);
    expect(matches({ time: -3_600_000 })).toBe(true);
  });

  test.each([
    [undefined, 1000],
    [0.5, 50],
  ])('a rate of %s allows a burst of %i', (rate, burst) => {
    const matches = matcher({ type: 'BurstFilter', rate });
    expect(Array.from({ length: 1100 }, () => matches({ level: 'warn' })).filter(Boolean)).toHaveLength(
      burst,
    );
  });
});

describe('RegexFilter', () => {
  test.each([
    [{ regex: 'a|ab' }, 'ab', true],
    [{ regex: '[\\w-.]+]' }, 'a-.]', true],
    [{ regex: 'a|b' }, 'ab', false],
    [{ regex: '.*b' }, 'a\nb', false],
    [{ regex: '(?si).*B' }, 'a\nb', true],
    [{ regex: 'a$', patternFlags: 'multiline' }, 'a\nb', false],
    [{ regex: 'A.(', patternFlags: ['LITERAL', 'CASE_INSENSITIVE'] }, 'a.(', true],
    [{ regex: '\\Q1+1\\E\\=[a\\-z]\\p{L}.' }, '1+1=-é😀', true],
    [{ regex: '\\\\Q' }, '\\Q', true],
  ])('%j on %j', (options, message, expected) => {
    const matches = matcher({ type: 'RegexFilter', ...options });
    expect([matches({ message }), matches({ message })]).toEqual([expected, expected]);
  });

  test('useRawMsg tests the template', () => {
    const event = { message: 'took {} ms', params: [5] };
    expect(matcher({ type: 'RegexFilter', regex: 'took 5 ms' })(event)).toBe(true);
    expect(matcher({ type: 'RegexFilter', regex: 'took 5 ms', useRawMsg: true })(event)).toBe(false);
    expect(matcher({ type: 'RegexFilter', regex: 'took \\{} ms', useRawMsg: true })(event)).toBe(true);
  });

  test("Java's own escapes are refused, not misread", () => {
    expect(() => build({ type: 'RegexFilter', regex: '\\Aa' })).toThrow(
      'filters.regex: Invalid regular expression',
    );
  });
});

test('ScriptFilter maps the recorded verdict', () => {
  const script = { type: 'ScriptFilter', script: () => true };
  const { filters } = settingsOf({
    filters: [
      script,
      { type: 'CompositeFilter', filters: [{ ...script, onMatch: 'DENY', onMismatch: 'ACCEPT' }] },
    ],
  });
  expect(scriptsOf(filters)).toEqual([0, 1]);
  const second = createFilters(filters.slice(1), context);
  const verdicts = [[0, Result.Accept], [0, Result.Deny], [1, Result.Neutral], [1], undefined];
  expect(verdicts.map((one) => second.filter(makeEvent({ verdicts: one })))).toEqual([
    Result.Deny,
    Result.Accept,
    Result.Neutral,
    Result.Neutral,
    Result.Neutral,
  ]);
});
