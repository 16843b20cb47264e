import { isMainThread } from 'node:worker_threads';

export enum Millis {
  Second = 1000,
  Minute = 60 * Second,
  Hour = 60 * Minute,
  Day = 24 * Hour,
}

/** The furthest that a Date reaches from 1970, less room to look around it. */
const FURTHEST = 8.64e15 - 4 * Millis.Day;
const FIXED = /^(?:(?:GMT|UTC|UT)?([+-])(\d\d?)(?::?([0-5]\d))?|GMT|UTC|UT|Z)$/i;

/** The process's own zone, as this thread knows it. */
export const localZone: {
  /** Grows with each change. Whatever is kept of local times holds only while this stays the same. */
  version: number;
  /** Null while this thread's `Date` is right. */
  rules: TimeZone | null;
} = { version: 0, rules: null };

/** Follows a change of the process's zone. A worker's `Date` does not, so there the zone is taken by its name. */
export function setLocalZone(name: string): void {
  if (!isMainThread) localZone.rules = new TimeZone(name);
  localZone.version++;
}

/** A name for the zone of this thread's `Date`. A value of TZ such as `JST-9` has none, and gives its offset. */
export function localZoneName(): string {
  const now = Date.now();
  const offset = new TimeZone().offsetAt(now);
  try {
    const name = new Intl.DateTimeFormat().resolvedOptions().timeZone;
    if (name && new TimeZone(name).offsetAt(now) === offset) return name;
  } catch {
    // Intl does not accept every name that it gives, such as Etc/Unknown.
  }
  return nameOfOffset(offset);
}

/** A time zone's rules. Its methods allocate; `Calendar` asks about once a day. */
export class TimeZone {
  /** Milliseconds east of UTC, if that never changes. */
  private readonly fixed: number | undefined;
  private readonly offsets: Intl.DateTimeFormat | undefined;

  /** Takes an IANA name or an offset such as `GMT-5`; nothing for the process's own zone. */
  constructor(readonly name?: string) {
    if (name === undefined) return;
    const fixed = FIXED.exec(name);
    if (fixed !== null && Number(fixed[2] ?? 0) < 24) {
      this.fixed = toOffset(fixed);
      return;
    }
    try {
      this.offsets = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
    } catch {
      throw new Error(
        `unknown time zone "${name}": use a name such as Europe/Berlin, or an offset such as GMT+2`,
      );
    }
  }

  /** Milliseconds east of UTC, at a time in epoch milliseconds. */
  offsetAt(time: number): number {
    if (this.fixed !== undefined) return this.fixed;
    if (this.name === undefined && localZone.rules !== null) return localZone.rules.offsetAt(time);
    if (this.offsets === undefined)
      return Math.round(-new Date(clamp(time)).getTimezoneOffset() * Millis.Minute) | 0;
    return toOffset(/GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(this.offsets.format(clamp(time))) ?? []);
  }

  /** The furthest millisecond that has the offset of `time`, looking a day ahead (1) or back (-1). */
  reach(time: number, direction: 1 | -1): number {
    if (this.fixed !== undefined) return direction * Number.POSITIVE_INFINITY;
    const offset = this.offsetAt(time);
    let same = time;
    let other = time + direction * Millis.Day;
    if (this.offsetAt(other) === offset) return other;
    while (Math.abs(other - same) > 1) {
      const middle = Math.floor((same + other) / 2);
      if (this.offsetAt(middle) === offset) same = middle;
      else other = middle;
    }
    return same;
  }

  /** The zone's English name at a time, such as `EST` or `Eastern Standard Time`. */
  labelAt(time: number, timeZoneName: 'short' | 'long'): string {
    if (this.name === undefined && localZone.rules !== null)
      return localZone.rules.labelAt(time, timeZoneName);
    if (this.fixed !== undefined) {
      if (this.fixed === 0) return /^GMT/i.test(this.name ?? '') ? 'GMT' : 'UTC';
      return nameOfOffset(this.fixed);
    }
    // Each English locale knows only the abbreviations of its own part of the world.
    const labels = ['en-US', 'en-GB', 'en-IN', 'en-AU'].map((locale) => {
      const parts = new Intl.DateTimeFormat(locale, { timeZone: this.name, timeZoneName }).formatToParts(
        clamp(time),
      );
      return parts.find(({ type }) => type === 'timeZoneName')?.value ?? '';
    });
    return labels.find((label) => !/\d/.test(label)) ?? labels[0];
  }
}

function nameOfOffset(offset: number): string {
  if (offset === 0) return 'UTC';
  return `GMT${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset)).toISOString().slice(11, 16)}`;
}

function clamp(time: number): number {
  return Math.max(-FURTHEST, Math.min(FURTHEST, time || 0));
}

function toOffset([, sign, hours, minutes, seconds]: readonly (string | undefined)[]): number {
  const size = Number(hours ?? 0) * 3600 + Number(minutes ?? 0) * 60 + Number(seconds ?? 0);
  return ((sign === '-' ? -size : size) * Millis.Second) | 0;
}
