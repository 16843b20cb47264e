/** What to do with a value that a path names. */
export interface Censor {
  /** Written instead of the value. Undefined leaves the key out of JSON. */
  readonly replacement: unknown;
}

const DEFAULT_CENSOR: Censor = { replacement: '[Redacted]' };
const ANY_KEY = Symbol('*');
const ANY_DEPTH = Symbol('**');
type Path = readonly (string | typeof ANY_KEY | typeof ANY_DEPTH)[];

const SEGMENT = /(?:^|\.)([^.[\]]+)|\.?\[(?:"([^"]*)"|'([^']*)'|`([^`]*)`|([^\]"'`]+))\]/y;

/** Splits `a.b[0]["c.d"].*`. `*` is any one key and `**` any number of them. Throws on a malformed path. */
export function parseRedactionPath(text: string): Path {
  const path: Path[number][] = [];
  SEGMENT.lastIndex = 0;
  do {
    const match = text.startsWith('.') ? null : SEGMENT.exec(text);
    if (match === null) throw new Error(`"${text}" is not a path such as a.b, a[0], a["b.c"], a.* or **.b`);
    const bare = match[1] ?? match[5];
    if (bare === '*' || bare === '**') path.push(bare === '*' ? ANY_KEY : ANY_DEPTH);
    else path.push(bare ?? match[2] ?? match[3] ?? match[4]);
  } while (SEGMENT.lastIndex < text.length);
  return path;
}

/**
 * A state of an automaton over keys: the rests of all paths that can still match here.
 * States are built on first use and keys that no path names share one, so stepping makes no garbage.
 */
export class Redaction {
  /** Set when the value here must be hidden. */
  readonly censor: Censor | null;
  private readonly named = new Map<string | number, Redaction | null | undefined>();
  private readonly joined = new Map<string, Redaction | null>();
  private other: Redaction | null | undefined = undefined;

  /** Null when there are no paths. */
  static of(paths: readonly string[], censor: Censor = DEFAULT_CENSOR): Redaction | null {
    return Redaction.state(paths.map(parseRedactionPath), censor, new Map());
  }

  private static state(rests: Path[], censor: Censor, known: Map<string, Redaction>): Redaction | null {
    const unique = new Map<string, Path>();
    for (const rest of rests) {
      unique.set(
        JSON.stringify(rest.map((key) => (typeof key === 'string' ? key : [key.description]))),
        rest,
      );
      // `**` may match no key at all, except at the end, where it means everything below.
      if (rest[0] === ANY_DEPTH) rests.push(rest.length > 1 ? rest.slice(1) : [ANY_KEY]);
    }
    if (unique.size === 0) return null;
    const identity = [...unique.keys()].sort().join();
    if (!known.has(identity)) known.set(identity, new Redaction([...unique.values()], censor, known));
    return known.get(identity) as Redaction;
  }

  private constructor(
    private readonly rests: readonly Path[],
    private readonly action: Censor,
    private readonly known: Map<string, Redaction>,
  ) {
    this.censor = rests.some((rest) => rest.length === 0) ? action : null;
    for (const [key] of rests) {
      if (typeof key !== 'string') continue;
      this.named.set(key, undefined);
      if (String(Number(key)) === key) this.named.set(Number(key), undefined);
    }
  }

  /** The state below a key or an array index; null when nothing there is hidden. */
  step(key: string | number): Redaction | null {
    if (!this.named.has(key)) {
      if (this.other === undefined) this.other = this.follow(null);
      return this.other;
    }
    let state = this.named.get(key);
    if (state === undefined) {
      state = this.follow(String(key));
      this.named.set(key, state);
    }
    return state;
  }

  /** The state for a value that stands both here and below `key`. */
  hereAndBelow(key: string): Redaction | null {
    if (!this.joined.has(key)) {
      const rests = [...this.rests, ...(this.step(key)?.rests ?? [])];
      this.joined.set(key, Redaction.state(rests, this.action, this.known));
    }
    return this.joined.get(key) ?? null;
  }

  private follow(key: string | null): Redaction | null {
    const rests: Path[] = [];
    for (const rest of this.rests) {
      if (rest[0] === ANY_DEPTH) rests.push(rest);
      else if (rest[0] === ANY_KEY || rest[0] === key) rests.push(rest.slice(1));
    }
    return Redaction.state(rests, this.action, this.known);
  }
}
