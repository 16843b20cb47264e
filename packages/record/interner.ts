import type { StringTable } from './string-table.js';

const LONGEST = 512;
const MAX_NAMES = 4096;
const MAX_MESSAGES = 4096;
const SIGHTINGS = 4096;

/**
 * One thread's memory of what it has interned. Names and messages have separate bounds, so a flood of
 * one cannot crowd out the other. Both methods return 0 for a text that must travel inline.
 */
export class Interner {
  private readonly names = new Map<string, number>();
  private readonly messages = new Map<string, number>();
  /** Hashes of messages seen once. Most template-literal messages never come again. */
  private readonly sightings = new Int32Array(SIGHTINGS);

  constructor(public table: StringTable) {}

  /** For keys, and the names of loggers, threads and markers. */
  name(text: string): number {
    return this.names.get(text) ?? (this.names.size < MAX_NAMES ? this.admit(this.names, text) : 0);
  }

  message(text: string): number {
    if (text.length > LONGEST) return 0;
    return this.messages.get(text) ?? this.sight(text);
  }

  private sight(text: string): number {
    if (this.messages.size >= MAX_MESSAGES) return 0;
    let hash = text.length;
    for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
    const index = (hash ^ (hash >>> 12)) & (SIGHTINGS - 1);
    if (this.sightings[index] === hash) return this.admit(this.messages, text);
    this.sightings[index] = hash;
    return 0;
  }

  private admit(known: Map<string, number>, text: string): number {
    if (text.length > LONGEST) return 0;
    const interned = this.table.intern(text);
    known.set(text, interned);
    return interned;
  }
}
