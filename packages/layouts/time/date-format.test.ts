import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { makeEvent } from '../../record/event.fixture.js';
import { DateFormat, TimeZone, timeOfDay } from '../index.js';

test.each([
  [
    "yyy Y w W D F u k K G S SS SSSS E EEEE MMMMM z ZZ X XX '' 'o''c' y",
    'UTC',
    1735516800007,
    "2024 2025 1 5 365 5 1 24 0 AD 7 07 0007 Mon Monday December UTC Z Z Z ' o'c 2024",
  ],
  ['z zzzz X Z', 'America/New_York', 1351866842781, 'EDT Eastern Daylight Time -04 -0400'],
  ['z', 'Europe/Berlin', 1351866842781, 'CET'],
  ['z HH:mm', 'GMT-5:30', 1351866842781, 'GMT-05:30 09:04'],
  ['ISO8601_OFFSET_DATE_TIME_HHCMM', 'UTC', 1351866842781, '2012-11-02T14:34:02,781+00:00'],
  ['ABSOLUTE_NANOS', 'UTC', 1351866842781.25, '14:34:02,781250000'],
  ['UNIX', 'UTC', 4102444800999, '4102444800'],
])('%s in %s', (pattern, zone, time, expected) => {
  const format = new DateFormat(pattern, zone);
  expect(format.format(time)).toBe(expected);
  expect(expected).toMatch(new RegExp(`^${format.matches}$`));
});

test.each(['Europe/Berlin', 'America/Sao_Paulo', 'Australia/Lord_Howe', 'Pacific/Apia'])(
  '%s agrees with Intl',
  (timeZone) => {
    const format = new DateFormat('yyyy-MM-dd HH:mm:ss', timeZone);
    const intl = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
    const agrees = (time) => format.format(time) === intl.format(time);
    fc.assert(fc.property(fc.integer({ min: -3e12, max: 5e12 }), agrees), { seed: 3, numRuns: 200 });
    const year = Array.from({ length: 2000 }, (_, i) => Date.UTC(2011, 0, 1) + i * 4.5 * 3600e3);
    expect(year.filter((time) => !agrees(time))).toEqual([]);
  },
);

test('the offset changes at the very millisecond, whichever way the clock moves', () => {
  const format = new DateFormat('HH:mm:ss.SSSX', 'Europe/Berlin');
  const change = Date.UTC(2026, 9, 25, 1);
  expect([-1, 0, -1].map((step) => format.format(change + step))).toEqual([
    '02:59:59.999+02',
    '02:00:00.000+01',
    '02:59:59.999+02',
  ]);
});

test("without a zone, it is the process's", () => {
  vi.stubEnv('TZ', 'Asia/Kolkata');
  expect(new DateFormat('HH:mm').format(0)).toBe('05:30');
  vi.unstubAllEnvs();
});

test('a zone is asked once for many hours of events', () => {
  const asked = vi.spyOn(TimeZone.prototype, 'offsetAt');
  const read = timeOfDay('Europe/Berlin');
  expect(read(makeEvent({ time: 0 }))).toBe(3600e3);
  asked.mockClear();
  expect(read(makeEvent({ time: 23.5 * 3600e3 }))).toBe(1800e3);
  expect(asked).not.toHaveBeenCalled();
  asked.mockRestore();
});

test('a format knows its smallest unit', () => {
  expect(
    ['yyyy-MM', 'yyyy-ww', "dd'H'", 'yyyyMMdd-HH', "'x'"].map((text) => new DateFormat(text).unit),
  ).toEqual(['month', 'week', 'day', 'hour', undefined]);
});

test('mistakes are named', () => {
  expect(() => timeOfDay('Mars/Olympus')).toThrow('unknown time zone "Mars/Olympus"');
  expect(() => new DateFormat('yyyyTHH')).toThrow('unknown letter T');
  expect(() => new DateFormat("HH'x")).toThrow('unclosed quote');
});
