import { isMainThread } from 'node:worker_threads';
import { localZoneName } from '../layouts/index.js';
import type { ClockWatcher } from '../record/index.js';

/**
 * Notices a change of `process.env.TZ`. Node applies that to the main thread's dates alone, so other threads
 * have to be told. Reading the variable allocates and is slow, and therefore is not done for each event.
 * Setting it takes some 20 microseconds, so the clock has its watcher glance before the next event.
 */
export class ZoneWatch implements ClockWatcher {
  /** V8 keeps a date's local fields until the zone changes, so reading one takes a few nanoseconds. */
  private readonly probe = new Date();
  private hour = this.probe.getHours();
  private variable = process.env.TZ;

  constructor(private readonly changed: (zone: string) => void) {}

  /** It misses a change between two zones whose clocks show the same hour, which is left to `look`. */
  glance(): void {
    if (this.probe.getHours() !== this.hour) this.look();
  }

  look(): void {
    this.hour = this.probe.getHours();
    if (!isMainThread || process.env.TZ === this.variable) return;
    this.changed(localZoneName());
    this.variable = process.env.TZ;
  }
}
