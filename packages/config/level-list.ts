import { Level, type Levels } from '../record/index.js';
import { validator } from './check.js';
import { Mistake, quote } from './error.js';
import { levelOf } from './values.js';
import { unquoted } from './variables.js';

/** What `RINGLOG_LEVEL` says. */
export interface LevelList {
  /** By logger name; the root's is empty. */
  readonly levels: ReadonlyMap<string, number>;
  /** One for each entry whose level is unknown. */
  readonly mistakes: readonly Mistake[];
  /** One for each entry whose name is unlikely to match any logger. */
  readonly warnings: readonly string[];
}

type Entry = readonly [name: string, level: string];

/** The end of `db.*`, `db.**`, `db:*` and `db*`, or the whole of `*`. */
const WILDCARD = /(\.|::?)?\*{1,2}$/;

/** Reads `info,db=debug` and its other spellings, which docs/configuration.md lists. */
export function parseLevelList(text: string, known: Levels): LevelList {
  const levels = new Map<string, number>();
  const mistakes: Mistake[] = [];
  const warnings: string[] = [];
  const entries = text
    .replace(/^\{(.*)\}$/s, '$1')
    .split(/[,;\n]/)
    .flatMap((part) => entriesOf(part, known));
  const exact = new Set(entries.map(([name]) => name));
  for (const [name, written] of entries) {
    const level = levelIn(written, known);
    if (level === undefined) mistakes.push(mistakeIn(written, known));
    else for (const logger of loggersMeant(name, exact)) levels.set(logger, level);
    if (name.replace(WILDCARD, '').includes('*'))
      warnings.push(`${quote(name)} matches no logger, because * works only at the end of a name`);
  }
  return { levels, mistakes, warnings };
}

function mistakeIn(written: string, known: Levels): Mistake {
  if (!isExclusion(written, known)) return new Mistake('unknown level', written, known.names);
  const [off, warn] = ['off', 'warn'].map((level) => quote(`${written.slice(1)}=${level}`));
  return new Mistake(`to quieten a logger, write ${off} or ${warn} in place of`, written);
}

/** The variable DEBUG leaves a logger out with `-http`. That names no level, and to guess `off` would lose errors. */
function isExclusion(word: string, known: Levels): boolean {
  return /^-[^\d=-][^=]*$/.test(word) && levelIn(word.replace(/^-(.*:)?/, ''), known) === undefined;
}

function levelIn(text: string, known: Levels): number | undefined {
  return levelOf(text, known) ?? (/^warning$/i.test(text) ? Level.Warn : undefined);
}

/** Spaces separate entries too, but a logger's name may hold them, as in `my app=debug`. */
function entriesOf(part: string, known: Levels): Entry[] {
  const entries: Entry[] = [];
  const tight = part.split(/([=:])/).map((piece) => piece.trim());
  let start = '';
  for (const [, word, gap] of tight.join('').matchAll(/(\S+)(\s*)/g)) {
    const [name, level] = split(word, known);
    const isWhole =
      name !== null ||
      isExclusion(level, known) ||
      levelIn(level, known) !== undefined ||
      validator().suggests(level, known.names);
    if (isWhole) entries.push([unquoted(start + (name ?? '')), level]);
    start = isWhole ? '' : start + word + gap;
  }
  return start === '' ? entries : [...entries, ['', start.trim()]];
}

/** The name is null for a word that names no logger. */
function split(word: string, known: Levels): readonly [name: string | null, level: string] {
  const text = word.includes(':') || word.includes('=') ? word : unquoted(word);
  if (isExclusion(text, known)) return [null, text];
  const at = text.lastIndexOf(text.includes('=') ? '=' : ':');
  // As in the variable DEBUG, a bare pattern turns debugging on.
  if (!text.includes('=') && /^(?!-).*\*$/.test(text)) {
    const [, level, pattern] = /^([^:]+):(.+)$/.exec(text) ?? ['', '', ''];
    return levelIn(level, known) === undefined ? [text, 'debug'] : [pattern, level];
  }
  return at < 0 ? [null, text] : [text.slice(0, at), unquoted(text.slice(at + 1))];
}

/** `db.*` means `db` as well, unless that has an entry of its own. Names with colons inherit only from a pattern. */
function loggersMeant(name: string, exact: ReadonlySet<string>): string[] {
  if (/^root$/i.test(name)) return ['', name];
  const stem = name.replace(WILDCARD, '');
  if (stem === name || stem === '') return [stem];
  const dotted = exact.has(stem) ? `${stem}.*` : stem;
  return name.startsWith(`${stem}.`) ? [dotted] : [dotted, `${stem}:*`];
}
