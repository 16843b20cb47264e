export enum PatternLimit {
  Length = 16 * 1024,
  Nesting = 16,
  Width = 10_000,
}

/** What stands between the `%` and the name, as in `%-5.10p`. */
export interface Modifiers {
  readonly min: number;
  readonly max: number;
  readonly leftAlign: boolean;
  readonly zeroPad: boolean;
  /** Whether too long a text loses its end, and not its start. */
  readonly keepStart: boolean;
}

export interface Specifier {
  readonly name: string;
  readonly options: readonly string[];
  readonly modifiers: Modifiers | null;
}

const TEXT = /(?:\$\{ctx:[^}]*\}|%%|%$|[^%])+/y;
const SPECIFIER = /%(-?)(\d*)(?:\.(-?)(\d+))?([A-Za-z]\w*)?/y;

/** Splits one level of a pattern into texts and specifiers. Throws for a mistake. */
export function parsePattern(pattern: string, isName: (name: string) => boolean): (string | Specifier)[] {
  const parts: (string | Specifier)[] = [];
  for (let at = 0; at < pattern.length; ) {
    const text = matchAt(TEXT, pattern, at);
    if (text !== null) {
      parts.push(text[0].replaceAll('%%', '%'));
      at += text[0].length;
      continue;
    }
    const match = matchAt(SPECIFIER, pattern, at) as RegExpExecArray;
    const word = match[5];
    if (word === undefined)
      throw new Error(`a name must follow the % in "${excerpt(pattern, at)}"; write %% for a percent sign`);
    // As in Log4j, the longest known name wins and the rest of the word is text: %mms is %m and "ms".
    let name = word.slice(0, 64);
    while (name !== '' && !isName(name)) name = name.slice(0, -1);
    if (name === '') throw new Error(`unknown converter %${word}`);
    at += match[0].length - (word.length - name.length);
    const options: string[] = [];
    while (pattern[at] === '{') {
      const end = closingBrace(pattern, at);
      options.push(pattern.slice(at + 1, end));
      at = end + 1;
    }
    parts.push({ name, options, modifiers: modifiersOf(match) });
  }
  return parts;
}

/** Reads an option that is a width or a count. */
export function parseWidth(text: string | undefined, what: string): number {
  if (/^\s*\d+\s*$/.test(text ?? '') && Number(text) <= PatternLimit.Width) return Number(text);
  throw new Error(`${what} must be a whole number from 0 to ${PatternLimit.Width}, not "${text ?? ''}"`);
}

/** Reads an option such as `WARN=Warning, length=2`. */
export function parsePairs(text: string): [key: string, value: string][] {
  const pairs = text.split(',').filter((pair) => pair.trim() !== '');
  return pairs.map((pair) => {
    const equals = pair.indexOf('=');
    if (equals < 0) throw new Error(`expected name=value, not "${pair.trim()}"`);
    return [pair.slice(0, equals).trim(), pair.slice(equals + 1).trim()];
  });
}

function modifiersOf([, leftAlign, min, keepStart, max]: RegExpExecArray): Modifiers | null {
  if (min === '' && max === undefined) return null;
  return {
    min: parseWidth(min || '0', 'a width'),
    max: max === undefined ? 0x3fffffff : parseWidth(max, 'a width'),
    leftAlign: leftAlign === '-',
    zeroPad: min.startsWith('0'),
    keepStart: keepStart === '-',
  };
}

function closingBrace(pattern: string, open: number): number {
  for (let at = open, depth = 0; at < pattern.length; at++) {
    if (pattern[at] === '{') depth++;
    else if (pattern[at] === '}' && --depth === 0) return at;
  }
  throw new Error(`no } closes "${excerpt(pattern, open)}"`);
}

function matchAt(expression: RegExp, text: string, at: number): RegExpExecArray | null {
  expression.lastIndex = at;
  return expression.exec(text);
}

function excerpt(pattern: string, at: number): string {
  return pattern.slice(at, at + 20);
}
