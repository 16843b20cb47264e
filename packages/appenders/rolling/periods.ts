import { DateFormat, type DateUnit } from '../../layouts/index.js';

/** Two years: a date that does not change in this long never will. */
const LONGEST_PERIOD = 2 ** 36;

/** For `modulate`: the date letter that counts each unit, and the number it starts from. Smallest first. */
const COUNTERS: Partial<Record<DateUnit, readonly [letter: string, first: number]>> = {
  millisecond: ['S', 0],
  second: ['s', 0],
  minute: ['m', 0],
  hour: ['H', 0],
  day: ['D', 1],
  week: ['w', 1],
  month: ['M', 1],
  year: ['yyyy', 0],
};

/** In order, with each field falling where the next larger one rises. */
const SAMPLE_TIMES = [
  '2021-03-10T10:30:50Z',
  '2021-03-10T10:31:10Z',
  '2021-03-10T11:10:00Z',
  '2021-03-10T23:10:00Z',
  '2021-03-11T03:00:00Z',
  '2021-03-12T02:00:00Z',
  '2021-03-28T02:00:00Z',
  '2021-04-05T02:00:00Z',
  '2022-02-03T02:00:00Z',
];

/** Compares runs of digits as numbers, and all else by code unit. */
export function compareNaturally(a: string, b: string): number {
  const [left, right] = [a, b].map((text) => text.replace(/\d+/g, (digits) => digits.padStart(20, '0')));
  return left < right ? -1 : Number(left > right);
}

/** Divides time into the stretches during which the dates of a `filePattern` read the same. */
export class Periods {
  constructor(private readonly dates: readonly DateFormat[]) {}

  /** The text that the archives of one period share. */
  name(time: number): string {
    return this.dates.map((date) => date.format(time)).join('\0');
  }

  /** Whether later periods have later names, as they do when the year comes first. */
  sortByName(): boolean {
    const names = SAMPLE_TIMES.map((time) => this.name(Date.parse(time)));
    return names.every((name, at) => at === 0 || compareNaturally(names[at - 1], name) <= 0);
  }

  /** When a file begun at `time` is due: `interval` periods on, or with `modulate` at a multiple of `interval`. */
  end(time: number, interval: number, modulate: boolean): number {
    const count = modulate ? this.counter() : undefined;
    let end = this.nextBoundary(time);
    for (let passed = 1; passed < interval && end < Infinity; passed++) {
      if (count !== undefined && count(end) % interval === 0) break;
      end = this.nextBoundary(end);
    }
    return end;
  }

  /**
   * The first millisecond after `time` at which the name changes. Searching the text itself makes this
   * right for any unit and zone: a day of 23 hours, or an hour that comes twice.
   */
  private nextBoundary(time: number): number {
    let same = Math.floor(time);
    const name = this.name(same);
    let step = 1;
    for (; this.name(same + step) === name; step *= 2) {
      if (step > LONGEST_PERIOD) return Infinity;
      same += step;
    }
    for (step /= 2; step >= 1; step /= 2) if (this.name(same + step) === name) same += step;
    return same + 1;
  }

  /** Counts the smallest unit from 0, within the next larger one. */
  private counter(): ((time: number) => number) | undefined {
    for (const [unit, [letter, first]] of Object.entries(COUNTERS)) {
      const date = this.dates.find((candidate) => candidate.unit === unit);
      if (date === undefined) continue;
      const format = new DateFormat(letter, date.zone.name);
      return (time) => Number(format.format(time)) - first;
    }
    return undefined;
  }
}
