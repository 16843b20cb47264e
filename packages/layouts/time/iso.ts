import type { ByteSink } from '../sink.js';
import { Char } from '../text/char.js';
import { writeDigits } from '../text/integer.js';
import { Calendar } from './calendar.js';
import { Millis, TimeZone } from './zone.js';

let utc: Calendar | undefined;

/** Writes the epoch milliseconds at `at` as `toISOString` would. */
export function writeIsoDate(view: DataView, at: number, sink: ByteSink): void {
  utc ??= new Calendar(new TimeZone('UTC'));
  utc.time = view.getFloat64(at, true);
  utc.update();
  const { year, millisOfDay } = utc;
  const expanded = year < 0 || year > 9999;
  if (expanded) sink.byte(year < 0 ? Char.Minus : Char.Plus);
  writeDigits(Math.abs(year), expanded ? 6 : 4, sink);
  writePart('-', utc.month, 2, sink);
  writePart('-', utc.day, 2, sink);
  writePart('T', (millisOfDay / Millis.Hour) | 0, 2, sink);
  writePart(':', ((millisOfDay / Millis.Minute) | 0) % 60, 2, sink);
  writePart(':', ((millisOfDay / Millis.Second) | 0) % 60, 2, sink);
  writePart('.', millisOfDay, 3, sink);
  sink.ascii('Z');
}

function writePart(separator: string, value: number, digits: number, sink: ByteSink): void {
  sink.ascii(separator);
  writeDigits(value, digits, sink);
}
