import { types } from 'node:util';
import { Limit, TRUNCATED } from './format.js';
import { firstItems, isError, isPrimitive, type Members, readProperty } from './objects.js';
import type { Redaction } from './redaction.js';

type Path = (string | number)[];

/** How many members one copy may look at. */
const MAX_MEMBERS = 100_000;

/**
 * For text that `util.format` makes: the value itself when nothing in it is hidden, or else a copy with the secrets
 * replaced. Errors, collections and instances keep their class. What lies past the limits is cut, since it was not
 * searched. Never throws.
 */
export function redacted(value: unknown, redaction: Redaction | null): unknown {
  return redaction === null || isPrimitive(value)
    ? value
    : new Copier([], new Set(), false).copy(value, redaction);
}

/**
 * What an object's `toJSON` returns once the object's own secrets are replaced, so that it cannot show one under
 * another name. The paths have yet to be applied to the result. `censored` gains the replacements.
 */
export function redactedJsonForm(
  value: object,
  key: string,
  redaction: Redaction,
  path: Path,
  censored: Set<unknown>,
): unknown {
  const { toJSON } = value as { toJSON(key: string): unknown };
  const copy = new Copier(path, censored, true).copy(value, redaction);
  // A path such as `user.*` also names a `toJSON` that is an own property.
  if (typeof (copy as Members).toJSON !== 'function') return copy;
  try {
    if (copy !== value) return toJSON.call(copy, key);
  } catch {
    // A copy has no private fields.
  }
  return toJSON.call(value, key);
}

/** Makes one redacted copy. Parts that hold no secret are shared with the original. */
class Copier {
  private budget = MAX_MEMBERS;
  /** Count the replaced values and the cycles so far. An object is copied if either grows while it is searched. */
  private replaced = 0;
  private cycles = 0;
  /** The objects being searched, each with its copy. */
  private readonly ancestors = new Map<object, object>();
  private readonly results = new Map<Redaction, Map<object, unknown>>();

  /** With `beforeToJson`, the copy is not shown itself, so what is not searched can stay. */
  constructor(
    private readonly path: Path,
    private readonly censored: Set<unknown>,
    private readonly beforeToJson: boolean,
  ) {}

  copy(value: unknown, redaction: Redaction): unknown {
    const copy = this.visit(value, redaction);
    return this.replaced === 0 ? value : copy;
  }

  private visit(value: unknown, redaction: Redaction | null): unknown {
    if (isPrimitive(value)) return value;
    const object = value as object;
    const ancestor = this.ancestors.get(object);
    if (ancestor !== undefined) {
      this.cycles++;
      return ancestor;
    }
    if (redaction === null) return value;
    const results = this.results.get(redaction) ?? new Map<object, unknown>();
    this.results.set(redaction, results);
    if (!results.has(object)) results.set(object, this.search(object, redaction));
    else if (results.get(object) !== object) this.cycles++;
    return results.get(object);
  }

  private search(object: object, redaction: Redaction): unknown {
    if (this.ancestors.size >= Limit.Depth || this.budget <= 0) return this.cut(object);
    const changes = this.replaced + this.cycles;
    try {
      if (ArrayBuffer.isView(object) || this.isInternal(object, redaction)) return object;
      const form = this.beforeToJson ? object : this.jsonForm(object, redaction);
      if (form !== object) return form;
      const copy = emptyLike(object);
      this.ancestors.set(object, copy);
      if (!this.fill(copy, object, redaction) && this.beforeToJson) return object;
      Object.setPrototypeOf(copy, Object.getPrototypeOf(object));
      return this.replaced + this.cycles === changes ? object : copy;
    } catch {
      return this.cut(object);
    } finally {
      this.ancestors.delete(object);
    }
  }

  /** Under `**`, the instances inside a model lead to its schema, its connection and the rest of the program. */
  private isInternal(object: object, redaction: Redaction): boolean {
    if (!this.beforeToJson || !redaction.isRecursive || this.ancestors.size === 0) return false;
    return !Array.isArray(object) && object.constructor !== Object && object.constructor !== undefined;
  }

  /** The object's JSON form if that has a secret, which the object may keep where no search finds it. Or else the object. */
  private jsonForm(object: object, redaction: Redaction): unknown {
    if (typeof (object as Members).toJSON !== 'function' || isError(object)) return object;
    const form: unknown = (object as { toJSON(key: string): unknown }).toJSON('');
    if (form === object) return object;
    const { replaced } = this;
    this.ancestors.set(object, {});
    const copy = this.visit(form, redaction);
    return this.replaced === replaced && copy === form ? object : copy;
  }

  /** Returns false if the budget ran out. */
  private fill(copy: object, object: object, redaction: Redaction): boolean {
    if (types.isMap(object)) {
      for (const [key, item] of this.itemsOf(object))
        (copy as Map<unknown, unknown>).set(
          this.visit(key, redaction),
          this.member(isPrimitive(key) ? String(key) : '', item, redaction),
        );
    } else if (types.isSet(object)) {
      for (const [index, item] of this.itemsOf(object).entries())
        (copy as Set<unknown>).add(this.member(index, item, redaction));
    }
    for (const key of this.keysOf(object)) {
      if (--this.budget <= 0) break;
      const property = Object.getOwnPropertyDescriptor(object, key);
      if (property === undefined || (key === 'length' && Array.isArray(copy))) continue;
      const { enumerable, get } = property;
      // V8 keeps `stack` where only the original error can read it.
      if (get !== undefined && !enumerable && key !== 'stack') continue;
      const given = readProperty(object, key);
      const value = this.member(String(key), given, redaction);
      if (value !== undefined || given === undefined)
        Object.defineProperty(copy, key, { value, enumerable, writable: true, configurable: true });
    }
    if (Array.isArray(copy)) copy.length = (object as unknown[]).length;
    if (this.budget > 0) return true;
    Object.assign(copy, { [this.cut(TRUNCATED) as string]: true });
    return false;
  }

  /** Listing all keys of a huge array would cost more than the budget allows. */
  private keysOf(object: object): (string | symbol)[] {
    if (!Array.isArray(object) || object.length <= this.budget) return Reflect.ownKeys(object);
    return Array.from({ length: this.budget }, (_, index) => String(index));
  }

  private itemsOf<T>(collection: Iterable<T>): T[] {
    const items = firstItems(collection, this.budget);
    this.budget -= items.length;
    return items;
  }

  private member(key: string | number, value: unknown, redaction: Redaction): unknown {
    const below = redaction.step(key);
    this.path.push(key);
    try {
      if (below === null || !below.hides || value === undefined) return this.visit(value, below);
      const replacement = this.censored.has(value) ? value : below.censor(value, this.path);
      this.censored.add(replacement);
      this.replaced++;
      return this.visit(replacement, below.remainder);
    } finally {
      this.path.pop();
    }
  }

  private cut(value: unknown): unknown {
    if (this.beforeToJson) return value;
    this.replaced++;
    return TRUNCATED;
  }
}

function emptyLike(object: object): object {
  if (Array.isArray(object)) return [];
  if (types.isMap(object)) return new Map();
  if (types.isSet(object)) return new Set();
  if (types.isDate(object)) return new Date(object.getTime());
  return types.isNativeError(object) ? new Error() : {};
}
