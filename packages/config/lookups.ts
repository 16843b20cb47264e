import { hostname } from 'node:os';
import { Mistake } from './error.js';
import { Limit } from './limits.js';

/** Formats the time of loading. Given from outside, so that the embedded entry holds no copy of the layouts. */
export type FormatDate = (pattern: string) => string;

const LOOKUPS: Readonly<Record<string, (key: string, formatDate: FormatDate) => string | undefined>> = {
  date(pattern, formatDate) {
    try {
      return formatDate(pattern);
    } catch {
      throw new Mistake('invalid date pattern', pattern);
    }
  },
  env: (key) => (Object.hasOwn(process.env, key) ? process.env[key] : undefined),
  lower: (key) => key.toLowerCase(),
  upper: (key) => key.toUpperCase(),
};

const BUILT_IN: Readonly<Record<string, () => string>> = {
  hostName: hostname,
  pid: () => String(process.pid),
};

/** Expands `${...}` in a configuration's texts. What a lookup returns is never scanned again. */
export class Lookups {
  private readonly expanded = new Map<string, string>();
  private readonly underWay = new Set<string>();
  private produced = 0;

  constructor(
    private readonly properties: Readonly<Record<string, string>>,
    private readonly formatDate: FormatDate,
  ) {}

  /** Throws a `Mistake`. */
  expand(text: string, depth = 0): string {
    if (depth > Limit.LookupDepth)
      throw new Mistake(`lookups are nested more than ${Limit.LookupDepth} deep`);
    let result = '';
    let from = 0;
    for (let start = text.indexOf('${'); start >= 0; start = text.indexOf('${', from)) {
      if (start > from && text[start - 1] === '$') {
        result += `${text.slice(from, start)}{`;
        from = start + 2;
        continue;
      }
      const end = findOutside(text, '}', start + 2);
      if (end < 0) throw new Mistake('"${" is not closed; write "$${" for the characters themselves');
      result += text.slice(from, start) + this.counted(this.resolve(text.slice(start + 2, end), depth + 1));
      from = end + 1;
    }
    return result + text.slice(from);
  }

  private resolve(body: string, depth: number): string {
    const split = findOutside(body, ':-', 0);
    const name = this.expand(split < 0 ? body : body.slice(0, split), depth);
    // There is no context yet, so this is left for the layout, as Log4j leaves it.
    if (/^ctx:/i.test(name)) return `\${${this.expand(body, depth)}}`;
    const value = this.valueOf(name, depth);
    if (split >= 0) return value || this.expand(body.slice(split + 2), depth);
    if (value !== undefined) return value;
    if (/^env:/i.test(name))
      throw new Mistake('there is no default for the unset environment variable', name.slice(4));
    if (name.includes(':'))
      throw new Mistake('unknown lookup', name.split(':')[0], [...Object.keys(LOOKUPS), 'ctx']);
    if (process.env[name] !== undefined)
      throw new Mistake('write "env:" before the environment variable', name);
    throw new Mistake('unknown property', name, [...Object.keys(this.properties), ...Object.keys(BUILT_IN)]);
  }

  private valueOf(name: string, depth: number): string | undefined {
    const colon = name.indexOf(':');
    const prefix = name.slice(0, Math.max(colon, 0)).toLowerCase();
    if (Object.hasOwn(LOOKUPS, prefix)) {
      const key = name.slice(colon + 1);
      // As in Log4j, a property of the same name stands in; but not for itself, as in `dir: ${env:dir:-logs}`.
      return (
        LOOKUPS[prefix](key, this.formatDate) ??
        (this.underWay.has(key) ? undefined : this.property(key, depth))
      );
    }
    const builtIn = Object.keys(BUILT_IN).find((known) => known.toLowerCase() === name.toLowerCase());
    return this.property(name, depth) ?? (builtIn && BUILT_IN[builtIn]());
  }

  private property(name: string, depth: number): string | undefined {
    if (this.expanded.has(name) || !Object.hasOwn(this.properties, name)) return this.expanded.get(name);
    if (this.underWay.has(name)) {
      const chain = [...this.underWay];
      throw new Mistake('properties form a cycle:', [...chain.slice(chain.indexOf(name)), name].join(' -> '));
    }
    this.underWay.add(name);
    try {
      this.expanded.set(name, this.expand(this.properties[name], depth));
    } finally {
      this.underWay.delete(name);
    }
    return this.expanded.get(name);
  }

  private counted(value: string): string {
    this.produced += value.length;
    if (this.produced > Limit.ExpandedLength) {
      throw new Mistake(`lookups produce more than ${Limit.ExpandedLength} characters`);
    }
    return value;
  }
}

/** The first `mark` that is not within braces of its own, or -1. */
function findOutside(text: string, mark: string, from: number): number {
  let open = 0;
  for (let at = from; at < text.length; at++) {
    if (open === 0 && text.startsWith(mark, at)) return at;
    if (text[at] === '{') open++;
    else if (text[at] === '}') open--;
  }
  return -1;
}
