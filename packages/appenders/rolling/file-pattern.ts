import { readdirSync } from 'node:fs';
import { dirname, join, normalize, sep } from 'node:path';
import { DateFormat } from '../../layouts/index.js';
import { OptionError } from '../../plugin/index.js';
import { quietly } from '../file/files.js';
import { nameAtPlace } from '../file/path-claim.js';
import { Periods } from './periods.js';

type Part = string | DateFormat | { readonly indexWidth: number };

const DATE_LOOKUP = /\$\{date:([^}]*)\}/gi;
const CONVERTER = /%%|%(?:date|d)((?:\{[^}]*\}){0,2})|%(?:0(\d{1,2}))?(?:index|i)|%[-.\d]*[a-z]+/gi;

/** Undoes what `path.resolve` does on Windows to the slashes of `%d{yyyy/MM}{Europe/Paris}`. */
export function withDateSlashes(path: string): string {
  const restore = (text: string): string => text.replaceAll(sep, '/');
  return path.replace(CONVERTER, restore).replace(DATE_LOOKUP, restore);
}

/** What an archive's name says. */
export interface ArchiveName {
  /** Without `.gz`. */
  readonly path: string;
  /** The text of its dates. */
  readonly period: string;
  readonly index: number;
}

/**
 * A `filePattern`: makes archives' names and knows them again. Without `%i`, a second archive of one
 * period gets `.1` after its name, and so on, so that none is ever overwritten.
 */
export class FilePattern {
  readonly compressed: boolean;
  /** Whether it has a `%d`. Log4j's `${date:...}` names a period too, but is no sign that time alone is to roll the file. */
  readonly dated: boolean;
  readonly periods: Periods;
  /** The folder that holds every archive, at whatever depth. */
  readonly root: string;
  private readonly indexed: boolean;
  private readonly parts: Part[];
  private expression: RegExp | undefined;

  constructor(pattern: string, place = 1) {
    if (/\.(zip|bz2|xz|zst|deflate|pack200|br)$/i.test(pattern)) {
      throw new OptionError('filePattern', 'the only compression is gzip: end the pattern in .gz');
    }
    this.compressed = pattern.endsWith('.gz');
    const plain = this.compressed ? pattern.slice(0, -'.gz'.length) : pattern;
    const converted = plain.replace(DATE_LOOKUP, '%d{$1}{}');
    this.parts = parse(nameAtPlace(converted, place, /\.\w+$/.exec(plain)?.[0] ?? ''));
    this.root = dirname(`${this.parts[0]}x`);
    const dates = this.parts.filter((part) => part instanceof DateFormat);
    this.periods = new Periods(dates);
    this.dated = dates.length > (plain.match(DATE_LOOKUP)?.length ?? 0);
    this.indexed = this.parts.some((part) => typeof part !== 'string' && 'indexWidth' in part);
    if (dates.length === 0 && !this.indexed)
      throw new OptionError('filePattern', 'needs %d or %i, to tell archives apart');
  }

  /** Without `.gz`. Indexes start at 1. */
  path(time: number, index: number): string {
    const texts = this.parts.map((part) => {
      if (typeof part === 'string') return part;
      return part instanceof DateFormat ? part.format(time) : String(index).padStart(part.indexWidth, '0');
    });
    return normalize(texts.join('')) + (this.indexed || index === 1 ? '' : `.${index - 1}`);
  }

  /** Null unless the whole of `path`, which has no `.gz`, is a name that this pattern gives. */
  match(path: string): ArchiveName | null {
    this.expression ??= this.compile();
    const groups = this.expression.exec(path.replaceAll(sep, '/'))?.groups;
    if (!groups) return null;
    const dates = Object.keys(groups).filter((name) => name.startsWith('date'));
    const index = Number(groups.index ?? 0) + (this.indexed ? 0 : 1);
    // Another program's numbering may start at 0.
    if (index === 0) return null;
    return { path, period: dates.map((name) => groups[name]).join('\0'), index };
  }

  /** Every file that lies as deep as an archive would. */
  candidates(): string[] {
    const { root } = this;
    const depth = this.path(0, 1)
      .slice(root.length + 1)
      .split(sep).length;
    let paths = [root];
    for (let level = 1; level <= depth; level++) {
      paths = paths.flatMap((folder) =>
        (quietly(() => readdirSync(folder, { withFileTypes: true })) ?? [])
          .filter((entry) => entry.isFile() === (level === depth))
          .map((entry) => join(folder, entry.name)),
      );
    }
    return paths;
  }

  private compile(): RegExp {
    let indexes = 0;
    const pieces = this.parts.map((part, at) => {
      if (typeof part === 'string') return part.replaceAll(sep, '/').replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
      if (part instanceof DateFormat) return `(?<date${at}>${part.matches})`;
      const digits = `\\d{${part.indexWidth}}|[1-9]\\d{${part.indexWidth},14}`;
      return indexes++ === 0 ? `(?<index>${digits})` : `(?:${digits})`;
    });
    return new RegExp(`^${pieces.join('')}${this.indexed ? '' : '(?:\\.(?<index>[1-9]\\d{0,14}))?'}$`);
  }
}

/** The first part is always text. */
function parse(pattern: string): Part[] {
  const parts: Part[] = [];
  let text = '';
  let end = 0;
  for (const match of pattern.matchAll(CONVERTER)) {
    text += pattern.slice(end, match.index);
    end = match.index + match[0].length;
    if (match[0] === '%%') text += '%';
    else {
      parts.push(text, converter(match));
      text = '';
    }
  }
  return [...parts, text + pattern.slice(end)];
}

function converter([whole, dateOptions, width]: RegExpMatchArray): Part {
  if (/^%(0\d+)?(index|i)$/.test(whole)) return { indexWidth: Math.min(Math.max(Number(width ?? 1), 1), 14) };
  if (dateOptions === undefined || !whole.startsWith('%d')) {
    throw new OptionError('filePattern', `${whole} is not one of %d, %i, %03i and %%`);
  }
  const [format, zone] = dateOptions.slice(1, -1).split('}{');
  try {
    return new DateFormat(format || 'yyyy-MM-dd', zone || undefined);
  } catch (error) {
    throw new OptionError('filePattern', (error as Error).message);
  }
}
