import { Admission, type EasyTerms } from './admission.js';
import type { StringTable } from './string-table.js';

const LONGEST = 512;
/** A key or a name is likely to come again. Most messages made by a template literal never do. */
const NAME_TERMS: EasyTerms = { percent: 20, sightings: 1 };
const MESSAGE_TERMS: EasyTerms = { percent: 10, sightings: 2 };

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
  /** The first stands for no text in particular; a right guess of it merely sends that text inline. */
  last = new Entry('\0', 0);
  /** It holds only texts that are in the string table, so it is bounded as that is. */
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly admission: Admission) {}

  find(text: string): number {
    if (text.length > LONGEST) return 0;
    const entry = this.entries.get(text);
    if (entry === undefined) return this.admit(text);
    this.last = this.last.next = entry;
    return entry.interned;
  }

  private admit(text: string): number {
    const interned = this.admission.consider(text);
    if (interned === 0) return 0;
    const kept = standalone(text);
    this.entries.set(kept, new Entry(kept, interned));
    return interned;
  }
}

/**
 * One thread's memory of what it has interned. Both methods return 0 for a text that must travel inline.
 * Ask again each time it is used: a text that keeps coming is interned in the end.
 */
export class Interner {
  private readonly names: Sequence;
  private readonly messages: Sequence;

  constructor(readonly table: StringTable) {
    this.names = new Sequence(new Admission(table, NAME_TERMS));
    this.messages = new Sequence(new Admission(table, MESSAGE_TERMS));
  }

  /** For keys, and the names of loggers, threads and markers. */
  name(text: string): number {
    const guess = this.names.last.next;
    if (guess.text !== text) return this.names.find(text);
    this.names.last = guess;
    return guess.interned;
  }

  message(text: string): number {
    const guess = this.messages.last.next;
    if (guess.text !== text) return this.messages.find(text);
    this.messages.last = guess;
    return guess.interned;
  }
}

/** Copies a text that is to be kept, because a slice keeps the whole string that it was cut from alive. */
export function standalone(text: string): string {
  return Object.keys({ [text]: 0 })[0];
}
