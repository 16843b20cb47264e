import { format, type InspectOptions, inspect, types } from 'node:util';
import { Limit, TRUNCATED } from './format.js';
import { defineMember, emptyLike, firstItems, isError, isPrimitive, readProperty } from './objects.js';
import { isAuthored, makesOwnText } from './own-text.js';
import { redacted } from './redacted.js';
import type { Redaction } from './redaction.js';
import { Search } from './search.js';

/** The least that a member adds to the text, beside its key and its string. */
const MEMBER_SIZE = 4;
/** `%o` looks this deep. */
const DETAILED_DEPTH = 4;

/**
 * `util.format`, without what `redaction` hides, and without work on what cannot fit in `maxSize` bytes. An Error is
 * also under the paths of `err`. Throws what `util.format` throws.
 */
export function formatArguments(
  args: readonly unknown[],
  redaction: Redaction | null,
  maxSize: number,
): string {
  if (args.every(isPrimitive)) return format(...args);
  const [template] = args;
  const letters = typeof template === 'string' ? ['', ...placeholdersOf(template)] : [];
  const search = new Search();
  const trimmer = new Trimmer(maxSize);
  return format(
    ...args.map((arg, index) => trimmer.trim(redactedArgument(arg, redaction, search), letters[index])),
  );
}

/** `util.inspect`, in the same way. */
export function inspectArgument(
  value: unknown,
  options: InspectOptions,
  redaction: Redaction | null,
  maxSize: number,
): string {
  const { depth = inspect.defaultOptions.depth } = options;
  return inspect(new Trimmer(maxSize).trim(redactedArgument(value, redaction), '', depth), options);
}

/** One argument of a call as `formatArguments` shows it, for code that formats the arguments itself. */
export function redactedArgument(arg: unknown, redaction: Redaction | null, search?: Search): unknown {
  if (redaction === null || !isError(arg)) return redacted(arg, redaction, search);
  const below = redaction.step('err');
  return below?.hides ? below.censor(arg, ['err']) : redacted(arg, redaction.hereAndBelow('err'), search);
}

/** The value, or a copy of as much of it as a text of `maxSize` bytes can show, for `String` and `Number`. */
export function trimmedForText(value: unknown, maxSize: number): unknown {
  return new Trimmer(maxSize).trim(value, 'd');
}

function printsByToString(object: object): boolean {
  return makesOwnText(object) && isAuthored(readProperty(object, 'toString'));
}

function placeholdersOf(template: string): string[] {
  return Array.from(template.matchAll(/%([sdifjoOc%])/g), (match) => match[1]).filter(
    (letter) => letter !== '%',
  );
}

/** Goes through a value as Node will, counting a shared part each time, and cuts it where the room runs out. */
class Trimmer {
  private readonly ancestors: object[] = [];
  private mode: 'inspect' | 'json' | 'join' = 'inspect';
  /** `%o` also shows what is not enumerable, and what is inherited. */
  private showsHidden = false;

  constructor(private room: number) {}

  /** `letter` is that of the value's placeholder. */
  trim(value: unknown, letter: string | undefined, depth = inspect.defaultOptions.depth): unknown {
    this.mode =
      letter === 'j' ? 'json' : letter === 'd' || letter === 'i' || letter === 'f' ? 'join' : 'inspect';
    this.showsHidden = letter === 'o';
    // `%s` turns all of a Buffer into text.
    if (letter === 's' && types.isTypedArray(value)) this.mode = 'join';
    // `%s` shows such an object's text, and none of its members.
    if (letter === 's' && !isPrimitive(value) && this.mode === 'inspect' && printsByToString(value as object))
      return value;
    if (this.mode !== 'inspect') return this.visit(value, Infinity);
    return this.visit(value, letter === 'o' ? DETAILED_DEPTH : (depth ?? Infinity));
  }

  private visit(value: unknown, depth: number): unknown {
    if (typeof value === 'string')
      this.room -= this.mode === 'inspect' ? Math.min(value.length, 10_000) : value.length;
    if (typeof value !== 'object' || value === null || this.ancestors.includes(value)) return value;
    if (this.ancestors.length >= Limit.Depth) return TRUNCATED;
    this.ancestors.push(value);
    try {
      if (depth >= 0) return this.visitObject(value, depth);
      // Node lists an object's keys even where it prints only `[Object]`.
      if (!Array.isArray(value) && !ArrayBuffer.isView(value)) this.room -= Object.keys(value).length / 2;
      return value;
    } catch {
      // Node meets the same fault, and the caller hears of it then.
      return value;
    } finally {
      this.ancestors.pop();
    }
  }

  private visitObject(object: object, depth: number): unknown {
    const { mode } = this;
    if (types.isTypedArray(object)) {
      if (mode === 'inspect') return object;
      const room = Math.max(this.room, 0);
      this.room -= object.length;
      return object.length > room ? object.subarray(0, room) : object;
    }
    if (mode === 'join' ? !Array.isArray(object) : mode === 'inspect' && inspect.custom in object)
      return object;
    if (mode === 'json' && typeof (object as Date).toJSON === 'function' && !types.isDate(object)) {
      const form = (object as Date).toJSON('');
      const trimmed = this.visit(form, depth);
      if ((form as unknown) !== object) return trimmed === form ? object : trimmed;
    }
    const members: [unknown, unknown][] = [];
    let isCut = false;
    for (const [key, member] of this.membersOf(object)) {
      this.room -= MEMBER_SIZE + (typeof key === 'string' ? key.length : 0);
      const trimmed = this.room < 0 ? TRUNCATED : this.visit(member, depth - 1);
      members.push([this.visit(isPrimitive(key) ? undefined : key, depth - 1) ?? key, trimmed]);
      isCut ||= !Object.is(trimmed, member) || this.room < 0;
      if (this.room < 0) break;
    }
    return isCut ? copyWith(object, members) : object;
  }

  /** The members that Node will show. It runs no getter when it inspects, and shows only the start of a collection. */
  private *membersOf(object: object): Iterable<[unknown, unknown]> {
    const inspects = this.mode === 'inspect';
    const shown = (inspects ? inspect.defaultOptions.maxArrayLength : null) ?? Infinity;
    if (Array.isArray(object)) for (let i = 0; i < object.length && i < shown; i++) yield [i, object[i]];
    else if (inspects && (types.isMap(object) || types.isSet(object)))
      yield* firstItems(object.entries(), shown);
    else {
      const showsAll = this.showsHidden || (inspects && isError(object));
      if (this.showsHidden) for (const key in Object.getPrototypeOf(object)) yield [key, undefined];
      for (const key of showsAll ? Object.getOwnPropertyNames(object) : Object.keys(object)) {
        const reads = !inspects || key === 'stack';
        yield [key, reads ? readProperty(object, key) : Object.getOwnPropertyDescriptor(object, key)?.value];
      }
    }
  }
}

function copyWith(object: object, members: readonly [unknown, unknown][]): object {
  const copy = emptyLike(object);
  for (const [key, value] of members) {
    if (types.isMap(copy)) copy.set(key, value);
    else if (types.isSet(copy)) copy.add(value);
    else
      defineMember(
        copy,
        String(key),
        value,
        Object.prototype.propertyIsEnumerable.call(object, String(key)) || Array.isArray(copy),
      );
  }
  return copy;
}
