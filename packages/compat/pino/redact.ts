import { type Censor, Redaction } from '../../record/index.js';
import type { LoggerOptions } from './types.js';

type Members = Record<string, unknown>;

const SEGMENT = /\[(?:"([^"]*)"|'([^']*)'|`([^`]*)`|([^[\]]*))\]|([^.[\]]+)|\.(?!\.)/y;

/** Compiles pino's `redact` option. A censor's replacement may be a function of the value and its path. */
export function compileRedaction(option: LoggerOptions['redact'] | null): Redaction | null {
  if (!option) return null;
  const { paths, censor = '[Redacted]', remove = false } = Array.isArray(option) ? { paths: option } : option;
  if (!Array.isArray(paths)) throw new Error('pino – redact must contain an array of strings');
  return Redaction.of(paths.map(translate), { replacement: remove === true ? undefined : censor });
}

/** pino's paths differ a little from ringlog's: a quoted `*` is a wildcard too, and `**` is only a key. */
function translate(path: string): string {
  if (typeof path !== 'string') throw new Error('redact: paths must be (non-empty) strings');
  let translated = '';
  SEGMENT.lastIndex = 0;
  while (SEGMENT.lastIndex < path.length) {
    const match = SEGMENT.exec(path);
    if (match === null || match[5]?.includes(',')) throw new Error(`Invalid redaction path (${path})`);
    const key = match.slice(1).find((group) => group !== undefined);
    if (key === undefined) continue;
    const quote = key === '*' ? '' : (['"', "'"].find((mark) => !key.includes(mark)) ?? '`');
    translated += `[${quote}${key}${quote}]`;
  }
  if (translated === '') throw new Error(`Invalid redaction path (${path})`);
  return translated;
}

export function censored({ replacement }: Censor, value: unknown, path: string[]): unknown {
  return typeof replacement === 'function' ? replacement(value, path) : replacement;
}

/** The value with its secrets replaced. Only the objects that hold one are copied. */
export function redacted(value: unknown, redaction: Redaction | null, path: string[]): unknown {
  if (redaction === null) return value;
  if (redaction.censor !== null) return censored(redaction.censor, value, path);
  if (typeof value !== 'object' || value === null) return value;
  const copy = redactedMembers(value, redaction, path);
  const { toJSON } = value as Members;
  if (copy !== value || typeof toJSON !== 'function') return copy;
  // The paths may also name what only the JSON form shows.
  const form: unknown = toJSON.call(value, path.length > 1 ? path.at(-1) : '');
  const hidden = typeof form === 'object' && form !== null ? redactedMembers(form, redaction, path) : form;
  return hidden === form ? value : hidden;
}

function redactedMembers(value: object, redaction: Redaction, path: string[]): object {
  let copy: object | undefined;
  for (const [key, member] of Object.entries(value)) {
    const below = redaction.step(key);
    const hidden = below === null ? member : redacted(member, below, [...path, key]);
    if (Object.is(hidden, member)) continue;
    copy ??= Array.isArray(value)
      ? [...value]
      : Object.setPrototypeOf({ ...value }, Object.getPrototypeOf(value));
    if (hidden === undefined) delete (copy as Members)[key];
    else
      Object.defineProperty(copy, key, {
        value: hidden,
        enumerable: true,
        writable: true,
        configurable: true,
      });
  }
  return copy ?? value;
}
