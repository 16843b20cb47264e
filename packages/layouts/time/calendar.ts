import type { RecordReader } from '../../record/index.js';
import { localZone, Millis, TimeZone } from './zone.js';

/** Splits a time into the fields of a zone's calendar, without garbage: set `time`, then call `update`. */
export class Calendar {
  /** Epoch milliseconds. It is a field because an argument would be boxed. */
  time = 0.5;
  /** Milliseconds east of UTC. */
  offset = 0;
  /** Local days since 1970. */
  epochDay = 0;
  millisOfDay = 0;
  year = 1970;
  /** From 1, as are the days. */
  month = 1;
  day = 1;
  dayOfYear = 1;
  /** `offset` holds between these times. */
  private from = 0.5;
  private until = -0.5;
  /** On this UTC day and between these of its milliseconds, only `millisOfDay` changes, and it is `shift` ahead. */
  private steadyDay = 0;
  private steadyFrom = 0;
  private steadyUntil = -1;
  private shift = 0;
  /** The version of the local zone that all of the above was found under. */
  private zoneVersion = 0;

  constructor(readonly zone: TimeZone) {}

  /** Like `update` for the event's time, but mostly with integers alone. It may leave `time` behind. */
  follow(event: RecordReader): void {
    const millis = event.millisOfDay;
    const steady =
      event.epochDay === this.steadyDay && millis >= this.steadyFrom && millis <= this.steadyUntil;
    if (steady && this.zoneVersion === localZone.version) {
      this.millisOfDay = millis + this.shift;
      return;
    }
    this.time = event.time;
    this.update();
    const midnight = Math.floor(this.time) - millis;
    this.steadyDay = event.epochDay;
    this.shift = this.millisOfDay - millis;
    this.steadyFrom = Math.max(0, -this.shift, this.from - midnight) | 0;
    this.steadyUntil = Math.min(Millis.Day - 1 - this.shift, this.until - midnight) | 0;
  }

  update(): void {
    this.steadyUntil = -1;
    // A time that no Date can hold, which only a user's clock can give, shows as 1970.
    if (!(Math.abs(this.time) <= 8.64e15)) this.time = 0;
    const time = Math.floor(this.time);
    if (time < this.from || time > this.until || this.zoneVersion !== localZone.version) this.findOffset();
    const days = Math.floor((time + this.offset) / Millis.Day);
    this.millisOfDay = (time + this.offset - days * Millis.Day) | 0;
    if (days !== this.epochDay) this.findDate(days | 0);
  }

  /** From 0 for Sunday. */
  get weekday(): number {
    return (this.epochDay + 4 + 7 * 15_000_000) % 7;
  }

  private findOffset(): void {
    const time = Math.floor(this.time);
    this.zoneVersion = localZone.version;
    this.offset = this.zone.offsetAt(time);
    this.from = this.zone.reach(time, -1);
    this.until = this.zone.reach(time, 1);
  }

  /** Counts in eras of 400 years, whose years start in March so that the leap day comes last. */
  private findDate(epochDay: number): void {
    const era = Math.floor((epochDay + 719468) / 146097) | 0;
    const dayOfEra = epochDay + 719468 - era * 146097;
    const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36524) | 0) + ((dayOfEra / 146096) | 0);
    const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
    const sinceMarch = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
    const months = ((5 * sinceMarch + 2) / 153) | 0;
    const leap = (yearOfEra & 3) === 0 && (yearOfEra % 100 !== 0 || yearOfEra === 0);
    this.epochDay = epochDay;
    this.day = sinceMarch - (((153 * months + 2) / 5) | 0) + 1;
    this.month = months < 10 ? months + 3 : months - 9;
    this.year = era * 400 + yearOfEra + (months < 10 ? 0 : 1);
    this.dayOfYear = months < 10 ? sinceMarch + (leap ? 61 : 60) : sinceMarch - 305;
  }
}

/** Gives an event's milliseconds since midnight on the zone's wall clock. Throws for an unknown zone. */
export function timeOfDay(zone: string | undefined): (event: RecordReader) => number {
  const calendar = new Calendar(new TimeZone(zone));
  return (event) => {
    calendar.follow(event);
    return calendar.millisOfDay;
  };
}
