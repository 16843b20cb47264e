import type { StringTable } from './string-table.js';

/** A thread examines every one of its first misses, and then one in `SAMPLING`. */
const FIRST_MISSES = 4096;
const SAMPLING = 16;
const SLOTS = 1024;
/** How many sightings in a row a text needs once the easy terms have ended. */
const SIGHTINGS = 4;
/** From this percentage of the table on, half as many misses count with each further `HALVING_PERCENT`. */
const SCARCE_PERCENT = 20;
const HALVING_PERCENT = 4;
const MOST_HALVINGS = 24;

/** While the table is less full than `percent`, a text is admitted after this many `sightings`. */
export interface EasyTerms {
  readonly percent: number;
  readonly sightings: number;
}

/**
 * Decides which texts get an entry in the string table. Entries never leave, so the table is rationed: the
 * fuller it is, the more often a text must come. A flood of texts that come once takes no room beyond the
 * easy terms. A flood of texts that repeat takes room only until the price is more than they repeat.
 * Either way there is room left for what the program logs afterwards. Nothing here allocates.
 */
export class Admission {
  /** For each slot, the hash of the last text that was sighted there, and how many times in a row. */
  private readonly hashes = new Int32Array(SLOTS);
  private readonly counts = new Uint8Array(SLOTS);
  private misses = 0;
  private seed = 1;

  constructor(
    private readonly table: StringTable,
    private readonly easy: EasyTerms,
  ) {}

  /** For a text that this thread does not know. Returns its entry, or 0 if it is to travel inline this time. */
  consider(text: string): number {
    if (this.misses < FIRST_MISSES) this.misses++;
    else if (!this.oneIn(SAMPLING)) return 0;
    // An entry that another thread has made costs no more room.
    return this.hasEarnedEntry(text) ? this.table.intern(text) : this.table.find(text);
  }

  private hasEarnedEntry(text: string): boolean {
    const percent = this.table.percentFull();
    if (percent < this.easy.percent) return this.sight(text) >= this.easy.sightings;
    const halvings = (Math.max(percent - SCARCE_PERCENT, 0) / HALVING_PERCENT) | 0;
    return this.oneIn(1 << Math.min(halvings, MOST_HALVINGS)) && this.sight(text) >= SIGHTINGS;
  }

  /** Returns how often the text has come with no other in its slot between, which a rare text seldom does. */
  private sight(text: string): number {
    let hash = text.length;
    for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
    const slot = (hash ^ (hash >>> 15)) & (SLOTS - 1);
    if (this.hashes[slot] !== hash) this.counts[slot] = 0;
    this.hashes[slot] = hash;
    return ++this.counts[slot];
  }

  /** Samples at random (xorshift), so as not to fall into step with a program's cycles. `n` is a power of two. */
  private oneIn(n: number): boolean {
    let seed = this.seed;
    seed ^= seed << 13;
    seed ^= seed >>> 17;
    seed ^= seed << 5;
    this.seed = seed;
    return (seed & (n - 1)) === 0;
  }
}
