/** Keys and indices from the top of a configuration. */
export type Path = readonly (string | number)[];

export interface Problem {
  readonly path: Path;
  readonly message: string;
  /** Given by a parser; otherwise found from the path. */
  readonly line?: number;
}

/** Where a part of the configuration came from. */
export interface Source {
  /** A file's path, `configure()` or an environment variable. */
  readonly name: string;
  lineOf?(path: Path): number | undefined;
}

export const MOST_SHOWN = 10;

export const LOG4J_EXAMPLE = "ringlog's docs/log4j.md#translating-a-configuration shows one before and after";

/** A mistake in the configuration. The message has a line for each problem found. */
export class ConfigurationError extends Error {
  override readonly name = 'ConfigurationError';
  /** The file, `configure()` or the environment variable that holds the mistake. */
  readonly source: string;
  /** The place of the first problem, such as `appenders.out.fileName`; empty for the source as a whole. */
  readonly path: string;

  constructor(source: Source, problems: readonly Problem[]) {
    const lines = problems.slice(0, MOST_SHOWN).map((problem) => describe(source, problem));
    if (problems.length > MOST_SHOWN) lines.push(`and ${problems.length - MOST_SHOWN} more`);
    super(lines.join('\n'));
    this.source = source.name;
    this.path = formatPath(problems[0].path);
  }
}

export function refuse(source: Source, path: Path, message: string): never {
  throw new ConfigurationError(source, [{ path, message }]);
}

/** A problem in words, after its place. */
export function describe(source: Source, { path, message, line = source.lineOf?.(path) }: Problem): string {
  const origin = line === undefined ? source.name : `${source.name}:${line}`;
  return path.length === 0 ? `${origin}: ${message}` : `${origin}: ${formatPath(path)}: ${message}`;
}

function formatPath(path: Path): string {
  const steps = path.map((key, i) => {
    if (typeof key === 'number') return `[${key}]`;
    if (!/^[\w$-]{1,80}$/.test(key)) return `[${quote(key)}]`;
    return i === 0 ? key : `.${key}`;
  });
  return steps.join('');
}

/** A user's text in a message: escaped, and cut when long. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}

/** What is wrong with one value. The words never repeat the value, which may be a secret; `subject` may. */
export class Mistake extends Error {
  constructor(
    message: string,
    /** The text at fault, when it is only a part of the value. */
    readonly subject?: string,
    /** Valid names, of which the nearest is suggested. */
    readonly names?: readonly string[],
  ) {
    super(message);
  }
}
