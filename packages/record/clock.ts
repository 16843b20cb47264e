import { performance } from 'node:perf_hooks';
import { hrtime } from 'node:process';

/** `Date.now()` always allocates. Of the two monotonic clocks, each allocates on some versions of Node. */
const USE_HRTIME = Number.parseInt(process.versions.node, 10) < 23;
const ANCHOR_EVERY_MS = 100;

enum Cell {
  Now = 0,
  Monotonic = 1,
  /** The wall clock minus the monotonic one. */
  Offset = 2,
  AnchorAgainAt = 3,
}

/**
 * The wall clock without garbage: a monotonic clock plus an offset, which is checked against `Date.now()`
 * every 100 ms. After a step of the system's clock, times are wrong for at most that long.
 */
export class Clock {
  /** `cells[0]` is the latest reading, in epoch milliseconds. Returning it would box it. */
  readonly cells = new Float64Array(4);

  constructor() {
    // Unlike Date.now(), this first offset is exact to microseconds.
    const wall = performance.timeOrigin + performance.now();
    this.readMonotonic();
    this.cells[Cell.Offset] = wall - this.cells[Cell.Monotonic];
  }

  read(): void {
    const cells = this.cells;
    this.readMonotonic();
    if (cells[Cell.Monotonic] >= cells[Cell.AnchorAgainAt]) this.anchor();
    cells[Cell.Now] = cells[Cell.Monotonic] + cells[Cell.Offset];
  }

  private readMonotonic(): void {
    if (USE_HRTIME) {
      const time = hrtime();
      this.cells[Cell.Monotonic] = time[0] * 1e3 + time[1] * 1e-6;
    } else this.cells[Cell.Monotonic] = performance.now();
  }

  /** Moves the offset no further than the wall clock's whole milliseconds prove necessary. */
  private anchor(): void {
    const cells = this.cells;
    const before = cells[Cell.Monotonic];
    const wall = Date.now();
    this.readMonotonic();
    const after = cells[Cell.Monotonic];
    cells[Cell.Offset] = Math.min(Math.max(cells[Cell.Offset], wall - after + 0.001), wall + 0.999 - before);
    cells[Cell.AnchorAgainAt] = after + ANCHOR_EVERY_MS;
  }
}
