import type { Redaction } from './redaction.js';

/** How many members one search may look at. */
export const MAX_MEMBERS = 100_000;
/** The share of a side search's work that counts against the main one. */
const SIDE_SHARE = 1 / 4;

/** What the search of one model made of a part, and the secrets that it found. */
export interface SearchedPart {
  readonly copy: unknown;
  readonly secrets: readonly unknown[];
}

/** The parts that models may share, such as the order that each of its items points to. */
export type SearchedParts = Map<Redaction, Map<object, SearchedPart>>;

/** One search for secrets, which may make several copies. */
export class Search {
  /** The members that have been looked at. */
  work = 0;
  /** The values that have been replaced. */
  found = 0;
  private limit = MAX_MEMBERS;

  constructor(
    /** The keys that lead to the current value, for censor functions. */
    readonly path: (string | number)[] = [],
    /** What censors have returned, so that nothing is censored twice. */
    readonly censored: Set<unknown> = new Set(),
    readonly parts: SearchedParts = new Map(),
  ) {}

  get room(): number {
    return Math.max(this.limit - this.work, 0);
  }

  /** Runs a search with room of its own, so that a model's large insides leave room for what it shows. */
  aside<T>(run: (search: Search) => T): T {
    const side = new Search(this.path, this.censored, this.parts);
    try {
      return run(side);
    } finally {
      this.found += side.found;
      this.work += side.work;
      this.limit += Math.floor(side.work * (1 - SIDE_SHARE));
    }
  }
}
