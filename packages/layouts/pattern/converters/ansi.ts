import { Level } from '../../../record/index.js';
import {
  type Compilation,
  type Converter,
  type ConverterFactory,
  constant,
  converter,
} from '../converter.js';
import { parsePairs } from '../parser.js';
import { byLevel } from './level.js';

export const COLOURS: readonly string[] = [
  'black',
  'red',
  'green',
  'yellow',
  'blue',
  'magenta',
  'cyan',
  'white',
];

const ATTRIBUTES: Readonly<Record<string, number>> = {
  normal: 0,
  bright: 1,
  bold: 1,
  dim: 2,
  italic: 3,
  underline: 4,
  blink: 5,
  reverse: 7,
  hidden: 8,
};

/** The styles of trace, debug, info, warn, error and fatal. */
const THEMES: Readonly<Record<string, readonly string[]>> = {
  default: ['black', 'cyan', 'green', 'yellow', 'bright red', 'bright red'],
  logback: ['', '', 'blue', 'red', 'bright red', 'blink bright red'],
};

const SWITCH = /^(disableAnsi|noConsoleNoAnsi)\s*=/i;

export const style: ConverterFactory = ([pattern, names], compilation) => {
  if (names === undefined) throw new Error('expected {pattern}{style}');
  const codes = names.split(',').filter((name) => !SWITCH.test(name.trim()));
  return styled(pattern, constant(sequenceOf(codes.join(' '))), names, compilation);
};

export function colour(name: string): ConverterFactory {
  return ([pattern], compilation) => styled(pattern, constant(sequenceOf(name)), '', compilation);
}

export const highlight: ConverterFactory = ([pattern, option = ''], compilation) => {
  const chosen = new Map<number, string>();
  let theme = THEMES.default;
  for (const [key, value] of parsePairs(option)) {
    if (key.toLowerCase() === 'style') {
      if (!Object.hasOwn(THEMES, value.toLowerCase()))
        throw new Error(`STYLE is Default or Logback, not "${value}"`);
      theme = THEMES[value.toLowerCase()];
    } else if (!SWITCH.test(`${key}=`)) chosen.set(compilation.levelOf(key), sequenceOf(value));
  }
  // A custom level looks like the standard one below it.
  const standard = (level: number): string =>
    theme[Math.max(1, Math.floor(Math.min(level, Level.Fatal) / 10)) - 1];
  return styled(
    pattern,
    byLevel((level) => chosen.get(level) ?? sequenceOf(standard(level))),
    option,
    compilation,
  );
};

function styled(
  pattern: string | undefined,
  start: Converter,
  option: string,
  compilation: Compilation,
): Converter {
  if (pattern === undefined) throw new Error('expected a pattern in braces');
  const inner = compilation.compile(pattern);
  if (!compilation.colours || /disableAnsi\s*=\s*true/i.test(option)) return inner;
  return converter(inner.reads | start.reads, (event, sink) => {
    const before = sink.position;
    start.write(event, sink);
    const text = sink.position;
    inner.write(event, sink);
    if (sink.position === text) sink.position = before;
    else sink.ascii('\x1b[m');
  });
}

function sequenceOf(names: string): string {
  return `\x1b[${names.toLowerCase().split(/\s+/).filter(Boolean).map(codeOf).join(';')}m`;
}

function codeOf(name: string): number | string {
  if (Object.hasOwn(ATTRIBUTES, name)) return ATTRIBUTES[name];
  const [, layer, bright, hue] = /^(?:(fg|bg)_)?(bright_)?(.*)$/.exec(name) as RegExpExecArray;
  const base = layer === 'bg' ? 40 : 30;
  if (COLOURS.includes(hue)) return base + (bright ? 60 : 0) + COLOURS.indexOf(hue);
  if (hue === 'default') return base + 9;
  if (/^#[\da-f]{6}$/.test(hue)) return [base + 8, 2, ...Buffer.from(hue.slice(1), 'hex')].join(';');
  throw new Error(`unknown style "${name}"`);
}
