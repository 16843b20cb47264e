import type { Adoption } from '../../logger/index.js';
import type { Appenders, Route } from './appenders.js';
import { requireLevel } from './levels.js';
import { refuse, requireObject } from './problem.js';
import type { Category, Level } from './types.js';

/** What all loggers of one name share. */
export interface CategoryState {
  readonly routes: readonly Route[];
  level: Level;
  useCallStack: boolean;
  /** What ringlog's configuration asks of the category, as of `epoch`. */
  adoption: Adoption | null;
  epoch: number;
}

/** The categories of one configuration. */
export class Categories {
  private readonly states = new Map<string, CategoryState>();

  constructor(declared: Readonly<Record<string, Category>>, appenders: Appenders) {
    requireObject('categories', declared);
    if (!Object.hasOwn(declared, 'default')) refuse('categories', 'must have a "default" category');
    for (const [name, category] of Object.entries(declared)) {
      const place = `categories.${name}`;
      requireObject(place, category);
      if (!Array.isArray(category.appenders ?? [])) refuse(`${place}.appenders`, 'must be a list of names');
    }
    for (const [name, { enableCallStack }] of Object.entries(declared)) {
      const place = `categories.${name}`;
      const { appenders: names = [], level } = withInherited(declared, name);
      if (names.length === 0) refuse(`${place}.appenders`, 'must name at least one appender');
      this.states.set(name, {
        routes: names.map((appender) => appenders.get(`${place}.appenders`, appender)),
        level: requireLevel(`${place}.level`, level),
        useCallStack: enableCallStack === true,
        adoption: null,
        epoch: -1,
      });
    }
  }

  /** As in log4js, a name gets a copy of its parent's state on first use, and misses later changes to that. */
  get(name: string): CategoryState {
    let state = this.states.get(name);
    if (state === undefined) {
      state = { ...this.get(parentOf(name) || 'default'), epoch: -1 };
      this.states.set(name, state);
    }
    return state;
  }
}

function parentOf(name: string): string {
  return name.slice(0, Math.max(name.lastIndexOf('.'), 0));
}

/** A declared category gains the appenders of those above it, and their level if it has none. */
function withInherited(declared: Readonly<Record<string, Category>>, name: string): Category {
  const own = Object.hasOwn(declared, name) ? declared[name] : {};
  if (own.inherit === false || !name.includes('.')) return own;
  const parent = withInherited(declared, parentOf(name));
  return {
    level: own.level || parent.level,
    appenders: [...new Set([...(own.appenders ?? []), ...(parent.appenders ?? [])])],
  };
}
