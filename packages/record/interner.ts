import type { StringTable } from './string-table.js';

const LONGEST = 512;
const MAX_NAMES = 4096;
const MAX_MESSAGES = 4096;
const SIGHTINGS = 4096;
/** A prime, so that it does not fall into step with a program's cycles. */
const SAMPLING = 31;

class Entry {
  /** What followed this text the last time. */
  next: Entry = this;

  constructor(
    readonly text: string,
    readonly interned: number,
  ) {}
}

/** Texts with a guess at the next. Keys and messages mostly come in the same order, and a right guess needs no hashing. */
class Sequence {
  readonly entries = new Map<string, Entry>();
  /** The first stands for no text in particular; a right guess of it merely sends that text inline. */
  last = new Entry('\0', 0);

  find(text: string): Entry | undefined {
    const entry = this.entries.get(text);
    if (entry !== undefined) this.last = this.last.next = entry;
    return entry;
  }
}

/**
 * One thread's memory of what it has interned. Names and messages have separate bounds, so a flood of
 * one cannot crowd out the other. Both methods return 0 for a text that must travel inline.
 */
export class Interner {
  private readonly names = new Sequence();
  private readonly messages = new Sequence();
  /** Hashes of messages seen once. Most template-literal messages never come again. */
  private readonly sightings = new Int32Array(SIGHTINGS);
  private strangers = 0;

  constructor(readonly table: StringTable) {}

  /** For keys, and the names of loggers, threads and markers. */
  name(text: string): number {
    const guess = this.names.last.next;
    if (guess.text !== text) return this.findName(text);
    this.names.last = guess;
    return guess.interned;
  }

  message(text: string): number {
    const guess = this.messages.last.next;
    if (guess.text !== text) return this.findMessage(text);
    this.messages.last = guess;
    return guess.interned;
  }

  private findName(text: string): number {
    const { names } = this;
    return names.find(text)?.interned ?? (names.entries.size < MAX_NAMES ? this.admit(names, text) : 0);
  }

  private findMessage(text: string): number {
    if (text.length > LONGEST) return 0;
    return this.messages.find(text)?.interned ?? this.sight(text);
  }

  private sight(text: string): number {
    if (this.messages.entries.size >= MAX_MESSAGES) return 0;
    // In a flood of distinct texts most are not looked at. One that is frequent is still seen twice soon.
    if (++this.strangers > SIGHTINGS) {
      if (this.strangers < SIGHTINGS + SAMPLING) return 0;
      this.strangers = SIGHTINGS;
    }
    let hash = text.length;
    for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
    const index = (hash ^ (hash >>> 12)) & (SIGHTINGS - 1);
    if (this.sightings[index] === hash) return this.admit(this.messages, text);
    this.sightings[index] = hash;
    return 0;
  }

  private admit({ entries }: Sequence, text: string): number {
    if (text.length > LONGEST) return 0;
    const interned = this.table.intern(text);
    const kept = standalone(text);
    entries.set(kept, new Entry(kept, interned));
    return interned;
  }
}

/** For a text that is kept: a slice holds on to all that it was cut from, and a key does not. A literal stays itself. */
export function standalone(text: string): string {
  return Object.keys({ [text]: 0 })[0];
}
