import type { RecordReader } from '../../record/index.js';
import { ByteSink, Literal } from '../sink.js';
import { numberCell, writeDouble } from '../text/double.js';
import { Calendar } from './calendar.js';
import { DATE_FIELDS, DATE_UNITS, type DateField, type DateUnit } from './date-fields.js';
import { TimeZone } from './zone.js';

const NAMED: Readonly<Record<string, string>> = {
  ABSOLUTE: 'HH:mm:ss,SSS',
  ABSOLUTE_MICROS: 'HH:mm:ss,nnnnnn',
  ABSOLUTE_NANOS: 'HH:mm:ss,nnnnnnnnn',
  ABSOLUTE_PERIOD: 'HH:mm:ss.SSS',
  COMPACT: 'yyyyMMddHHmmssSSS',
  DATE: 'dd MMM yyyy HH:mm:ss,SSS',
  DATE_PERIOD: 'dd MMM yyyy HH:mm:ss.SSS',
  DEFAULT: 'yyyy-MM-dd HH:mm:ss,SSS',
  DEFAULT_MICROS: 'yyyy-MM-dd HH:mm:ss,nnnnnn',
  DEFAULT_NANOS: 'yyyy-MM-dd HH:mm:ss,nnnnnnnnn',
  DEFAULT_PERIOD: 'yyyy-MM-dd HH:mm:ss.SSS',
  ISO8601: "yyyy-MM-dd'T'HH:mm:ss,SSS",
  ISO8601_BASIC: "yyyyMMdd'T'HHmmss,SSS",
  ISO8601_BASIC_PERIOD: "yyyyMMdd'T'HHmmss.SSS",
  ISO8601_OFFSET_DATE_TIME_HH: "yyyy-MM-dd'T'HH:mm:ss,SSSX",
  ISO8601_OFFSET_DATE_TIME_HHMM: "yyyy-MM-dd'T'HH:mm:ss,SSSXX",
  ISO8601_OFFSET_DATE_TIME_HHCMM: "yyyy-MM-dd'T'HH:mm:ss,SSSXXX",
  ISO8601_PERIOD: "yyyy-MM-dd'T'HH:mm:ss.SSS",
  ISO8601_PERIOD_MICROS: "yyyy-MM-dd'T'HH:mm:ss.nnnnnn",
  US_MONTH_DAY_YEAR2_TIME: 'dd/MM/yy HH:mm:ss.SSS',
  US_MONTH_DAY_YEAR4_TIME: 'dd/MM/yyyy HH:mm:ss.SSS',
};

/** A compiled date pattern: one of Log4j's names, or the letters of Java's SimpleDateFormat. */
export class DateFormat {
  readonly zone: TimeZone;
  /** The smallest unit that the text shows, if it shows any. */
  readonly unit: DateUnit | undefined;
  /** The source of a regular expression, without captures, that matches every text of this format. */
  readonly matches: string;
  private readonly fields: readonly DateField[];
  private readonly calendar: Calendar;
  private readonly readsTime: boolean;

  /** Throws for a bad pattern or an unknown zone. */
  constructor(pattern: string, zone?: string) {
    this.zone = new TimeZone(zone);
    this.calendar = new Calendar(this.zone);
    this.fields = parse(pattern);
    this.unit = DATE_UNITS.find((unit) => this.fields.some((field) => field.unit === unit));
    this.readsTime = this.fields.some((field) => field.readsTime);
    this.matches = this.fields.map((field) => field.matches).join('');
  }

  /** Writes the event's time, without garbage. */
  write(event: RecordReader, sink: ByteSink): void {
    this.calendar.follow(event);
    if (this.readsTime) this.calendar.time = event.time;
    this.writeCalendar(sink);
  }

  /** Takes epoch milliseconds. Allocates. */
  format(time: number): string {
    const sink = new ByteSink(64);
    this.calendar.time = time;
    this.calendar.update();
    this.writeCalendar(sink);
    return sink.toString();
  }

  private writeCalendar(sink: ByteSink): void {
    const { calendar, fields } = this;
    for (let i = 0; i < fields.length; i++) fields[i].write(calendar, sink);
  }
}

function parse(pattern: string): DateField[] {
  if (pattern === 'UNIX') return [sinceEpoch('second', 1000)];
  if (pattern === 'UNIX_MILLIS') return [sinceEpoch('millisecond', 1)];
  const named = Object.hasOwn(NAMED, pattern) ? NAMED[pattern] : pattern;
  // In its ISO8601_OFFSET formats, named or spelled out, Log4j writes UTC as +00 and not as Z.
  const letters = /^yyyy-MM-dd'T'HH:mm:ss,SSSX+$/.test(named) ? named.replaceAll('X', 'x') : named;
  return [...letters.matchAll(/([A-Za-z])\1*|''|'((?:[^']|'')*)'|'|[^A-Za-z']+/g)].map(
    ([token, letter, quoted]) => {
      if (token === "'") throw new Error(`the date pattern "${pattern}" has an unclosed quote`);
      if (letter === undefined) return constant((quoted ?? token).replaceAll("''", "'"));
      if (Object.hasOwn(DATE_FIELDS, letter)) return DATE_FIELDS[letter](token.length);
      throw new Error(
        `the date pattern "${pattern}" has the unknown letter ${letter}; put plain text in single quotes`,
      );
    },
  );
}

function constant(text: string): DateField {
  const literal = new Literal(text);
  return { matches: text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), write: (_, sink) => sink.literal(literal) };
}

function sinceEpoch(unit: DateUnit, millis: number): DateField {
  return {
    unit,
    matches: '\\d+',
    readsTime: true,
    write(calendar, sink) {
      numberCell.setFloat64(0, Math.floor(calendar.time / millis), true);
      writeDouble(numberCell, 0, sink);
    },
  };
}
