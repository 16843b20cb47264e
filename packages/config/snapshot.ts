import { fileURLToPath } from 'node:url';
import { type Path, refuse, type Source } from './error.js';
import { Limit } from './limits.js';

/** A number from a file with the way it was written, so that a text option gets `1.10` or `007` unchanged. */
export interface Numeral {
  readonly text: string;
  valueOf(): number;
}

export function numeral(value: number, text: string): Numeral {
  return Object.assign(Object(value), { text });
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Number);
}

/** A string, number or boolean as text. */
export function textOf(value: unknown): string | undefined {
  if (value instanceof Number) return (value as Partial<Numeral>).text ?? String(value);
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : undefined;
}

/** Copies a configuration into a plain tree within the limits, so that later steps may recurse freely. */
export function snapshot(input: unknown, source: Source): unknown {
  const ancestors = new Set<object>();
  let values = 0;

  function copy(value: unknown, path: Path): unknown {
    if (++values > Limit.Values) refuse(source, [], `holds more than ${Limit.Values} values`);
    if (typeof value === 'bigint') return String(value);
    if (typeof value === 'symbol') refuse(source, path, 'cannot be a symbol');
    if (typeof value !== 'object' || value === null || value instanceof Number) return value ?? null;
    if (value instanceof URL) return value.protocol === 'file:' ? fileURLToPath(value) : value.href;
    const kind = Object.prototype.toString.call(value).slice(8, -1);
    if (!['Object', 'Array', 'Module'].includes(kind))
      refuse(source, path, `expected plain data, got a ${kind}`);
    if (ancestors.has(value)) refuse(source, path, 'forms a cycle: it contains itself');
    if (path.length >= Limit.Depth) refuse(source, path, `is nested more than ${Limit.Depth} deep`);
    if (Object.hasOwn(value, '__proto__')) refuse(source, [...path, '__proto__'], 'cannot be used as a name');
    ancestors.add(value);
    const result = Array.isArray(value)
      ? Array.from(value, (member, index) => copy(member, [...path, index]))
      : Object.fromEntries(
          Object.entries(value)
            .filter(([, member]) => member !== undefined)
            .map(([key, member]) => [key, copy(member, [...path, key])]),
        );
    ancestors.delete(value);
    return result;
  }

  return copy(input, []);
}
