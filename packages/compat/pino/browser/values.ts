import type { Redaction } from '../../../record/redaction.js';
import type { SerializerFn } from '../types.js';

export type Members = Record<string, unknown>;
export type Serializers = Record<string, SerializerFn>;

export function isObject(value: unknown): value is Members {
  return typeof value === 'object' && value !== null;
}

/** In a browser pino names an error's message `msg`. */
export function serializeError(error: Error): Members {
  const members: Members = { type: error.constructor.name, msg: error.message, stack: error.stack };
  for (const key in error) if (members[key] === undefined) members[key] = Reflect.get(error, key);
  return members;
}

/** A copy in which each member has passed through the serializer of its name, or the value itself if none has one. */
export function serialized(value: unknown, serializers: Serializers): unknown {
  if (!isObject(value) || Array.isArray(value)) return value;
  const keys = Object.keys(value).filter((key) => Object.hasOwn(serializers, key));
  return withChanges(value, new Map(keys.map((key) => [key, serializers[key](value[key])])));
}

/** A copy with the secrets replaced, or the value itself if it has none. pino's paths are finite, so the search ends. */
export function redacted(value: unknown, redaction: Redaction | null, path: string[] = []): unknown {
  if (redaction === null || value === undefined) return value;
  if (redaction.hides) return redaction.censor(value, path);
  if (!isObject(value)) return value;
  const changes = new Map<string, unknown>();
  // A hidden key may be a getter of the class.
  for (const key of new Set([...Object.keys(value), ...redaction.hiddenKeys])) {
    const below = redaction.step(key);
    if (below === null) continue;
    const member = value[key];
    const shown = redacted(member, below, [...path, key]);
    if (!Object.is(shown, member)) changes.set(key, shown);
  }
  if (changes.size > 0 || typeof value.toJSON !== 'function') return withChanges(value, changes);
  const form = value.toJSON();
  if (form === value) return value;
  const shown = redacted(form, redaction, path);
  return shown === form ? value : shown;
}

/** The copy is plain data, since the methods of a class may reach the original's members. Undefined removes a key. */
function withChanges(value: Members, changes: ReadonlyMap<string, unknown>): unknown {
  if (changes.size === 0) return value;
  const plain = value instanceof Error ? serializeError(value) : { ...value };
  const copy = (Array.isArray(value) ? [...value] : plain) as Members;
  if (typeof copy.toJSON === 'function') delete copy.toJSON;
  for (const [key, member] of changes) {
    if (member === undefined) delete copy[key];
    else copy[key] = member;
  }
  return copy;
}
