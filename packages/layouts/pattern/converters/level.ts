import { Reads } from '../../memo.js';
import { Literal } from '../../sink.js';
import { type Converter, type ConverterFactory, converter } from '../converter.js';
import { parsePairs, parseWidth } from '../parser.js';

const MOST_LEVELS = 256;

/** Writes a text that is worked out once for each level. */
export function byLevel(textOf: (level: number) => string): Converter {
  const texts = new Map<number, Literal>();
  return converter(Reads.Level, (event, sink) => {
    let text = texts.get(event.level);
    if (text === undefined) {
      text = new Literal(textOf(event.level));
      if (texts.size < MOST_LEVELS) texts.set(event.level, text);
    }
    sink.literal(text);
  });
}

export const level: ConverterFactory = ([option = ''], compilation) => {
  const labels = new Map<number, string>();
  let length: number | undefined;
  let lowerCase = false;
  for (const [key, value] of parsePairs(option)) {
    if (key.toLowerCase() === 'length') length = parseWidth(value, 'length');
    else if (key.toLowerCase() === 'lowercase') lowerCase = value.toLowerCase() === 'true';
    else labels.set(compilation.levelOf(key), value);
  }
  return byLevel((number) => {
    const name = compilation.levels.nameOf(number).slice(0, length);
    return labels.get(number) ?? (lowerCase ? name.toLowerCase() : name);
  });
};
