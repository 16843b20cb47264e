import { isMainThread } from 'node:worker_threads';
import { localZoneName } from '../layouts/index.js';

/**
 * Notices a change of `process.env.TZ`. Node applies that to the main thread's dates alone, so other threads
 * have to be told. Reading the variable allocates and is slow, and therefore is not done for each event.
 */
export class ZoneWatch {
  /** V8 keeps a date's local fields until the zone changes, so reading one costs about as much as a property. */
  private readonly probe = new Date();
  private hour = this.probe.getHours();
  private variable = process.env.TZ;

  constructor(private readonly changed: (zone: string) => void) {}

  /** For each event. It misses a change between two zones whose clocks show the same hour, which is left to `look`. */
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
