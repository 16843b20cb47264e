import { type ByteSink, Literal } from '../sink.js';
import { Char } from '../text/char.js';
import { writeDigits, writePadded } from '../text/integer.js';
import type { Calendar } from './calendar.js';
import { localZone, Millis } from './zone.js';

export type DateWriter = (calendar: Calendar, sink: ByteSink) => void;

export const DATE_UNITS = [
  'fraction',
  'millisecond',
  'second',
  'minute',
  'hour',
  'halfDay',
  'day',
  'week',
  'month',
  'year',
] as const;
export type DateUnit = (typeof DATE_UNITS)[number];

/** What a run of one letter means in a date pattern. */
export interface DateField {
  readonly write: DateWriter;
  /** The source of a regular expression for its texts. */
  readonly matches: string;
  /** How often the text changes; absent if not with the calendar. */
  readonly unit?: DateUnit;
  /** Whether it needs the calendar's exact `time`. */
  readonly readsTime?: boolean;
}

const MONTHS = 'January February March April May June July August September October November December';
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday';

/** Whole units since midnight. The division is exact, because code that is not yet optimised would box a fraction. */
function elapsed({ millisOfDay }: Calendar, unit: Millis): number {
  return (millisOfDay - (millisOfDay % unit)) / unit;
}

const hour = (calendar: Calendar): number => elapsed(calendar, Millis.Hour);

function numeric(
  unit: DateUnit,
  digits: number,
  read: (calendar: Calendar) => number,
): (count: number) => DateField {
  return (count) => ({
    unit,
    matches: `\\d{${count},${Math.max(count, digits)}}`,
    write: (calendar, sink) => writePadded(read(calendar), count, sink),
  });
}

function named(unit: DateUnit, list: string, count: number, read: (calendar: Calendar) => number): DateField {
  const names = list.split(' ').map((name) => (count < 4 ? name.slice(0, 3) : name));
  return {
    unit,
    matches: `(?:${names.join('|')})`,
    write: (calendar, sink) => sink.ascii(names[read(calendar)]),
  };
}

function year(read: (calendar: Calendar) => number): (count: number) => DateField {
  return (count) =>
    count === 2
      ? numeric('year', 2, (calendar) => Math.abs(read(calendar)) % 100)(2)
      : numeric('year', 4, (calendar) => Math.abs(read(calendar)))(Math.max(count, 4));
}

/** Weeks start on Sunday, and the first holds 1 January, as in Java's English locale. */
function inNextYearsWeek({ month, day, weekday }: Calendar): boolean {
  return month === 12 && day + 6 - weekday > 31;
}

function weekOf(day: number, calendar: Calendar): number {
  return ((day + 12 - calendar.weekday) / 7) | 0;
}

function offset(colon: boolean, minutes: boolean, zulu: boolean): DateField {
  return {
    matches: '(?:Z|[+-]\\d\\d(?::?\\d\\d)?)',
    write(calendar, sink) {
      if (zulu && calendar.offset === 0) {
        sink.ascii('Z');
        return;
      }
      const size = (Math.abs(calendar.offset) / Millis.Minute) | 0;
      sink.byte(calendar.offset < 0 ? Char.Minus : Char.Plus);
      writeDigits((size / 60) | 0, 2, sink);
      if (colon) sink.byte(Char.Colon);
      if (minutes) writeDigits(size % 60, 2, sink);
    },
  };
}

function zoneName(count: number): DateField {
  const labels = new Map<number, Literal>();
  let zoneVersion = 0;
  return {
    matches: '[A-Za-z][A-Za-z ]*(?:[+-][\\d:]+)?',
    write(calendar, sink) {
      if (zoneVersion !== localZone.version) labels.clear();
      zoneVersion = localZone.version;
      let label = labels.get(calendar.offset);
      if (label === undefined) {
        label = new Literal(calendar.zone.labelAt(calendar.time, count < 4 ? 'short' : 'long'));
        labels.set(calendar.offset, label);
      }
      sink.literal(label);
    },
  };
}

/** The first digits of the second's fraction. Those past the microsecond are zeros. */
function fraction(count: number): DateField {
  const digits = Math.min(count, 6);
  const divisor = (10 ** (6 - digits)) | 0;
  return {
    unit: count > 3 ? 'fraction' : 'millisecond',
    matches: `\\d{${count}}`,
    readsTime: true,
    write(calendar, sink) {
      const micros = Math.min(999, Math.round((calendar.time - Math.floor(calendar.time)) * 1000));
      writeDigits((((calendar.millisOfDay % 1000) * 1000 + micros) / divisor) | 0, digits, sink);
      writeDigits(0, count - digits, sink);
    },
  };
}

/** The letters of Java's SimpleDateFormat, Log4j's `n`, and `x` for an offset that is never `Z`. */
export const DATE_FIELDS: Readonly<Record<string, (count: number) => DateField>> = {
  G: () => named('year', 'BC AD', 2, (calendar) => (calendar.year > 0 ? 1 : 0)),
  y: year((calendar) => calendar.year),
  Y: year((calendar) => calendar.year + (inNextYearsWeek(calendar) ? 1 : 0)),
  M: (count) =>
    count < 3
      ? numeric('month', 2, (calendar) => calendar.month)(count)
      : named('month', MONTHS, count, (calendar) => calendar.month - 1),
  w: numeric('week', 2, (calendar) => (inNextYearsWeek(calendar) ? 1 : weekOf(calendar.dayOfYear, calendar))),
  W: numeric('week', 1, (calendar) => weekOf(calendar.day, calendar)),
  D: numeric('day', 3, (calendar) => calendar.dayOfYear),
  d: numeric('day', 2, (calendar) => calendar.day),
  F: numeric('day', 1, (calendar) => ((calendar.day + 6) / 7) | 0),
  E: (count) => named('day', WEEKDAYS, count, (calendar) => calendar.weekday),
  u: numeric('day', 1, (calendar) => calendar.weekday || 7),
  a: () => named('halfDay', 'AM PM', 2, (calendar) => (hour(calendar) < 12 ? 0 : 1)),
  H: numeric('hour', 2, hour),
  k: numeric('hour', 2, (calendar) => hour(calendar) || 24),
  K: numeric('hour', 2, (calendar) => hour(calendar) % 12),
  h: numeric('hour', 2, (calendar) => hour(calendar) % 12 || 12),
  m: numeric('minute', 2, (calendar) => elapsed(calendar, Millis.Minute) % 60),
  s: numeric('second', 2, (calendar) => elapsed(calendar, Millis.Second) % 60),
  S: numeric('millisecond', 3, (calendar) => calendar.millisOfDay % 1000),
  n: fraction,
  z: zoneName,
  Z: (count) => offset(count === 2, true, count === 2),
  x: (count) => offset(count >= 3, count >= 2, false),
  X: (count) => offset(count >= 3, count >= 2, true),
};
