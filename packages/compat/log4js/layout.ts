import { hostname } from 'node:os';
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { translateNamedDate } from './dates.js';
import { COLOURS, isShared } from './levels.js';
import { messageOf } from './output.js';
import { refuse } from './problem.js';
import type { CallStack, Layout, LayoutFunction, LoggingEvent } from './types.js';

/**
 * A log4js layout as a pattern for the drain thread. What only the calling thread can know is worked out
 * by `slots`, and travels in the record's context under the slot's index.
 */
export interface Rendering {
  readonly pattern: string;
  readonly slots: readonly ((event: LoggingEvent) => string)[];
  /** Makes the text of `%m`, when that is not the usual one. */
  readonly message?: LayoutFunction;
}

export const addedLayouts = new Map<string, (options: Layout) => LayoutFunction>();

const HEADING = '[%d] [%p] %c - ';
const PATTERNS: Readonly<Record<string, string>> = {
  basic: `${HEADING}%m`,
  coloured: `%[${HEADING}%]%m`,
  colored: `%[${HEADING}%]%m`,
  messagePassThrough: '%m',
};

const PLACES: Readonly<Record<string, keyof CallStack>> = {
  l: 'lineNumber',
  o: 'columnNumber',
  s: 'callStack',
  C: 'className',
  M: 'functionName',
  A: 'functionAlias',
  F: 'callerName',
};

/** As in log4js, a percent sign that starts no field matches nothing and so is left out. */
const PIECE =
  /(?<text>[^%]+)|%(?<pad>-?\d+)?(?:\.(?<cut>-?\d+))?(?<letter>[cdfhlmnoprsxyzACFMX[\]%])(?:\{(?<option>[^}]+)\})?/g;

export function renderingOf(place: string, layout: Layout): Rendering {
  const { type } = layout;
  const added = addedLayouts.get(type);
  if (added !== undefined) return { pattern: '%m', slots: [], message: added(layout) };
  if (type === 'dummy') return { pattern: '%m', slots: [], message: (event) => event.data[0] };
  if (type === 'pattern') return translate(layout.pattern || '%r %p %c - %m%n', layout.tokens);
  if (Object.hasOwn(PATTERNS, type)) return translate(PATTERNS[type]);
  return refuse(`${place}.type`, `unknown layout "${type}"`);
}

function translate(source: string, tokens: Layout['tokens'] = {}): Rendering {
  const slots: Rendering['slots'][number][] = [];
  const slot = (render: LayoutFunction): string => `X{${slots.push((event) => `${render(event)}`) - 1}}`;

  /** A converter, without its percent sign. It ends in braces so that no text can run into its name. */
  function converter(letter: string, option: string | undefined): string {
    switch (letter) {
      case 'c': {
        const words = parseInt(option ?? '', 10);
        return words <= 0 ? slot(() => '') : `c{${words || ''}}`;
      }
      case 'd':
        return `d{${translateNamedDate(option)}}`;
      case 'r':
        return 'd{HH:mm:ss}';
      case 'n':
        return 'n{}';
      case 'y':
      case 'z':
        return 'pid{}';
      case 'p':
        return `equals{%${slot(({ level }) => (isShared(level) ? '' : level.levelStr))}}{}{%p}`;
      default:
        return letter === 'm' && option === undefined ? 'm{}' : slot(rendererOf(letter, option, tokens));
    }
  }

  const pieces = Array.from(source.matchAll(PIECE), ({ groups = {} }) => {
    const { text, pad = '', cut, letter, option } = groups;
    // Braces and lookups mean something in Log4j's patterns, and have no escape there.
    if (text !== undefined) return /[{$]/.test(text) ? `%${slot(() => text)}` : text.replaceAll('\\', '\\\\');
    // The sign of a cut is the other way round in Log4j, and a width's leading zero would pad with zeros.
    const modifiers = `${Number(pad) || ''}`;
    const body = converter(letter, option);
    return Number(cut) ? `%${modifiers}equals{%.${-Number(cut)}${body}}{}{}` : `%${modifiers}${body}`;
  });
  return { pattern: pieces.join(''), slots };
}

function rendererOf(letter: string, option = '', tokens: NonNullable<Layout['tokens']>): LayoutFunction {
  switch (letter) {
    case 'm': {
      const [from, to] = option.split(',').map(Number);
      return ({ data }) => messageOf(data.slice(from, to));
    }
    case 'x':
      return (event) => resolved(tokens[option], event);
    case 'X':
      return (event) => resolved(event.context[option], event);
    case '[':
      return ({ level }) => (level.colour ? `\x1b[${COLOURS[level.colour]}m` : '');
    case ']':
      return ({ level }) => (level.colour ? '\x1b[39m' : '');
    case 'f':
      return ({ fileName = '' }) => lastSegments(fileName, parseInt(option, 10));
    default: {
      if (letter in PLACES) return (event) => event[PLACES[letter]] || '';
      const text = letter === 'h' ? hostname() : '%';
      return () => text;
    }
  }
}

function resolved(value: unknown, event: LoggingEvent): unknown {
  return typeof value === 'function' ? value(event) : (value ?? null);
}

function lastSegments(file: string, count: number): string {
  const path = file.startsWith('file://') ? fileURLToPath(file) : file;
  return count > 0 ? path.split(sep).slice(-count).join(sep) : path;
}
