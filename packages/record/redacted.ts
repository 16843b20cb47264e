import { inspect, types } from 'node:util';
import { redactedDuplicates } from './duplicates.js';
import { Limit, TRUNCATED } from './format.js';
import { redactedHeaderList } from './headers.js';
import {
  defineMember,
  emptyLike,
  firstItems,
  isError,
  isPrimitive,
  type Members,
  readProperty,
} from './objects.js';
import { Redaction } from './redaction.js';
import { redactedErrorText, rejectsHiddenValue, withoutSecrets } from './secrets.js';
import { summaryOf } from './summaries.js';
import { isUrl, redactedUrl } from './urls.js';

type Model = { toJSON(key: string): unknown };

/** How many members one search may look at. */
const MAX_MEMBERS = 100_000;

/** One search for secrets, which may make several copies. */
export class Search {
  /** The members that have been looked at. */
  work = 0;
  /** The values that have been replaced. */
  found = 0;

  constructor(
    /** The keys that lead to the current value, for censor functions. */
    readonly path: (string | number)[] = [],
    /** What censors have returned, so that nothing is censored twice. */
    readonly censored: Set<unknown> = new Set(),
  ) {}

  get room(): number {
    return Math.max(MAX_MEMBERS - this.work, 0);
  }
}

/**
 * For text that `util.format` makes: the value itself when nothing in it is hidden, or else a copy with the secrets
 * replaced. Errors, collections and instances keep their class, but one that makes its own text becomes plain data.
 * What lies past the limits is cut, since it was not searched. Never throws.
 */
export function redacted(value: unknown, redaction: Redaction | null, search?: Search): unknown {
  if (redaction === null || isPrimitive(value)) return value;
  return new Copier(search ?? new Search(), true).copy(value, redaction);
}

/**
 * What an object's `toJSON` returns once the object's own secrets are replaced, so that it cannot show one under
 * another name. The paths have yet to be applied to the result.
 */
export function redactedJsonForm(value: object, key: string, redaction: Redaction, search: Search): unknown {
  if (isUrl(value)) return redactedUrl(value.href, redaction);
  const { toJSON } = value as Model;
  const copier = new Copier(search, false);
  const copy = copier.copy(value, redaction) as Model;
  if (copy === value) return toJSON.call(value, key);
  // A path such as `user.*` also names a `toJSON` that is an own property.
  if (typeof copy.toJSON !== 'function') return copy;
  let form: unknown;
  try {
    form = toJSON.call(copy, key);
    // An own `toJSON` may be an arrow function, which reads the original.
    if (!Object.hasOwn(value, 'toJSON')) return form;
  } catch {
    // A copy has no private fields.
    form = toJSON.call(value, key);
  }
  return new Copier(search, true, copier.secrets).copy(form, everywhere());
}

/** Whether an object has only primitives, none of them hidden, and so needs no search. Makes no garbage. */
export function isFlatAndOpen(object: object, redaction: Redaction): boolean {
  if (Array.isArray(object) || Symbol.toStringTag in object || 'toJSON' in object) return false;
  for (const key in object)
    if (!isPrimitive((object as Members)[key]) || redaction.step(key)?.hides) return false;
  for (let i = 0; i < redaction.hiddenKeys.length; i++) if (redaction.hiddenKeys[i] in object) return false;
  return true;
}

let anyDepth: Redaction | undefined;

/** Hides nothing, but makes a search go to every depth. */
function everywhere(): Redaction {
  anyDepth ??= Redaction.of(['**.\0']) as Redaction;
  return anyDepth;
}

/** Makes one redacted copy. Parts that hold no secret are shared with the original. */
class Copier {
  /** The values that were replaced. */
  readonly secrets: unknown[] = [];
  /** Counts the references to other copies. An object is copied if it holds a secret or such a reference. */
  private links = 0;
  /** The objects being searched, each with its copy. */
  private readonly ancestors = new Map<object, object>();
  private readonly results = new Map<Redaction, Map<object, unknown>>();

  constructor(
    private readonly search: Search,
    /** False for a copy that only a `toJSON` reads, where what was not searched can stay. */
    private readonly isShown: boolean,
    /** Texts to take out of every string. */
    private readonly known: readonly unknown[] = [],
  ) {}

  copy(value: unknown, redaction: Redaction): unknown {
    const copy = this.visit(value, redaction);
    return this.secrets.length === 0 ? value : copy;
  }

  private visit(value: unknown, redaction: Redaction | null): unknown {
    if (typeof value === 'string' && this.known.length > 0)
      return this.replace(value, withoutSecrets(value, this.known));
    if (typeof value !== 'object' || value === null) return value;
    let result: unknown = this.ancestors.get(value);
    if (result === undefined) {
      if (redaction === null) return value;
      const results = this.results.get(redaction) ?? new Map<object, unknown>();
      this.results.set(redaction, results);
      if (!results.has(value)) results.set(value, this.visitObject(value, redaction));
      result = results.get(value);
    }
    if (result !== value) this.links++;
    return result;
  }

  private visitObject(object: object, redaction: Redaction): unknown {
    if (this.ancestors.size >= Limit.Depth || this.search.room === 0) return this.cut(object);
    try {
      if (ArrayBuffer.isView(object) || this.isInternal(object, redaction)) return object;
      if (isUrl(object)) return this.replaceUrl(object, redaction);
      const copy = emptyLike(object);
      this.ancestors.set(object, copy);
      const changes = this.secrets.length + this.links;
      const makesText = this.isShown && makesOwnText(object);
      const form = this.isShown ? this.visitForm(object, redaction) : undefined;
      // An error stays an error. Of a model that prints itself, the rest is internals.
      if (form !== undefined && (form === object ? makesText : !isError(object))) return form;
      if (!this.fill(copy, object, redaction)) {
        if (!this.isShown) return object;
        defineMember(copy, this.replace('', TRUNCATED) as string, true, true);
      }
      if (form !== undefined && form !== object) defineMember(copy, 'toJSON', () => form, false);
      if (!makesText) Object.setPrototypeOf(copy, Object.getPrototypeOf(object));
      else for (const key of TEXT_METHODS) delete (copy as Record<string | symbol, unknown>)[key];
      return this.secrets.length + this.links === changes ? object : copy;
    } catch {
      return this.cut(object);
    } finally {
      this.ancestors.delete(object);
    }
  }

  /** Under `**`, the instances inside a model lead to its schema, its connection and the rest of the program. */
  private isInternal(object: object, redaction: Redaction): boolean {
    if (this.isShown || !redaction.isRecursive || this.ancestors.size < 2) return false;
    return !Array.isArray(object) && object.constructor !== Object && object.constructor !== undefined;
  }

  /**
   * An object may keep a secret where no search finds it, and show it in its summary or its JSON form. Returns that
   * form, redacted, if it or the object holds a secret. Otherwise the object if it has a form, or else undefined.
   */
  private visitForm(object: object, redaction: Redaction): unknown {
    const { search, links } = this;
    const { found } = search;
    let form: unknown = isError(object) ? undefined : summaryOf(object, redaction);
    if (form !== undefined) this.replace(urlsOf(summaryOf(object, null)), urlsOf(form as Members));
    else if (typeof (object as Model).toJSON !== 'function' || types.isDate(object)) return undefined;
    else form = redactedJsonForm(object, '', redaction, search);
    if (form === object) return undefined;
    const copy = this.visit(form, redaction);
    return search.found > found || this.links > links ? this.replace(object, copy ?? null) : object;
  }

  /** Returns false if the search ran out of room. */
  private fill(copy: object, object: object, redaction: Redaction): boolean {
    const { search } = this;
    if (types.isMap(object)) {
      for (const [key, item] of this.itemsOf(object)) {
        const value = this.member(isPrimitive(key) ? String(key) : '', item, redaction);
        (copy as Map<unknown, unknown>).set(this.visit(key, redaction), value);
      }
    } else if (types.isSet(object)) {
      for (const [index, item] of this.itemsOf(object).entries())
        (copy as Set<unknown>).add(this.member(index, item, redaction));
    }
    const duplicates = redactedDuplicates(object, redaction);
    for (const key of this.keysOf(object, redaction)) {
      if (search.room === 0) break;
      search.work++;
      if (!(key in object)) continue;
      const { enumerable = false, get } = Object.getOwnPropertyDescriptor(object, key) ?? {};
      // V8 keeps `stack` where only the original error can read it.
      if (get !== undefined && !enumerable && key !== 'stack' && !redaction.step(String(key))?.hides)
        continue;
      const given = readProperty(object, key);
      const shown =
        duplicates !== undefined && Object.hasOwn(duplicates, key)
          ? this.replace(given, duplicates[key as string])
          : this.ofError(object, key, given, redaction);
      const value = this.member(String(key), shown, redaction);
      if (key === 'length' && Array.isArray(copy)) copy.length = given as number;
      else if (value !== undefined || given === undefined) defineMember(copy, key, value, enumerable);
    }
    return search.room > 0;
  }

  /** The own keys, and the hidden ones that a getter of the class answers. */
  private keysOf(object: object, redaction: Redaction): (string | symbol)[] {
    const { room } = this.search;
    // Listing all keys of a huge array would take longer than the search may.
    if (Array.isArray(object) && object.length > room)
      return Array.from({ length: room }, (_, index) => String(index));
    const inherited = redaction.hiddenKeys.filter(
      (key) => key in object && !Object.hasOwn(object, key) && !(key in Object.prototype),
    );
    return [...Reflect.ownKeys(object), ...inherited];
  }

  private itemsOf<T>(collection: Iterable<T>): T[] {
    const items = firstItems(collection, this.search.room);
    this.search.work += items.length;
    return items;
  }

  /** An error's texts may quote its hidden properties, and Mongoose's has a refused value under several names. */
  private ofError(object: object, key: string | symbol, value: unknown, redaction: Redaction): unknown {
    if (!isError(object)) return value;
    if (key === 'message' || key === 'stack')
      return this.replace(value, redactedErrorText(value, object, redaction));
    const isHidden =
      key !== 'kind' && key !== 'path' && key !== 'name' && rejectsHiddenValue(object, redaction);
    return isHidden ? this.replace(value, undefined) : value;
  }

  private member(key: string | number, value: unknown, redaction: Redaction): unknown {
    const { path, censored } = this.search;
    const below = redaction.step(key);
    if (below === null || value === undefined) return this.visit(value, below);
    path.push(key);
    try {
      if (!below.hides)
        return this.visit(
          below.inHeaders ? this.replace(value, redactedHeaderList(value, below)) : value,
          below,
        );
      const replacement = censored.has(value) ? value : below.censor(value, path);
      censored.add(replacement);
      this.note(replacement === value ? undefined : value);
      return this.visit(replacement, below.remainder);
    } finally {
      path.pop();
    }
  }

  private replaceUrl(url: URL, redaction: Redaction): unknown {
    const href = redactedUrl(url.href, redaction);
    return href === url.href ? url : this.replace(url.href, href);
  }

  private replace(value: unknown, replacement: unknown): unknown {
    if (!Object.is(replacement, value)) this.note(value);
    return replacement;
  }

  private note(secret: unknown): void {
    this.secrets.push(secret);
    this.search.found++;
  }

  private cut(object: object): unknown {
    return this.isShown ? this.replace(object, TRUNCATED) : object;
  }
}

/** The texts of a summary that are redacted as it is made. */
function urlsOf(summary: Members | undefined): string {
  return `${summary?.url} ${(summary?.headers as Members | undefined)?.referer}`;
}

const TEXT_METHODS = ['toString', inspect.custom, Symbol.toPrimitive] as const;

/** Whether its author wrote how it prints. Such code may read what a copy lacks, or the original. */
function makesOwnText(object: object): boolean {
  if (isError(object) || Array.isArray(object) || types.isDate(object)) return false;
  return TEXT_METHODS.some((key) => {
    const method = readProperty(object, key);
    return typeof method === 'function' && !String(method).endsWith('{ [native code] }');
  });
}
