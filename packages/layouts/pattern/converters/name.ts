import type { RecordReader, Value } from '../../../record/index.js';
import { Reads } from '../../memo.js';
import type { ByteSink } from '../../sink.js';
import { Char } from '../../text/char.js';
import { PLAIN } from '../../text/escaper.js';
import { type ConverterFactory, converter } from '../converter.js';
import { keepFirst } from '../width.js';

type NameWriter = (event: RecordReader, name: Value, sink: ByteSink) => void;

export const logger: ConverterFactory = ([precision]) => {
  const write = abbreviator(precision);
  return converter(Reads.Logger, (event, sink) => write(event, event.logger, sink));
};

/** Shortens a dotted name by one of Log4j's precisions. */
export function abbreviator(option = ''): NameWriter {
  const precision = option.trim();
  if (precision === '') return (event, name, sink) => PLAIN.writeString(event, name, sink);
  if (/^-\d+$/.test(precision)) return dropFirst(Math.min(-Number(precision), 1e6) | 0);
  if (/^\d+$/.test(precision)) return keepLast(Math.min(Number(precision) || 1, 1e6) | 0);
  const words = /^1\.([1-9]\d{0,5})\*$/.exec(precision);
  if (words !== null) return shorten([{ width: 1, mark: '' }], Number(words[1]));
  const rules = precision
    .replace(/\.$/, '')
    .split('.')
    .map((fragment) => {
      const [, width, mark] = /^([\d*]?)(.?)/su.exec(fragment) as RegExpExecArray;
      return { width: width === '*' ? 0x3fffffff : Number(width), mark };
    });
  return shorten(rules, 1);
}

function keepLast(count: number): NameWriter {
  return (event, name, sink) => {
    const { bytes, view, start, end } = event.text(name);
    // A dot at the very end starts no word.
    PLAIN.write(view, startOfLast(bytes, start, end - 1, count), end, sink);
  };
}

function dropFirst(count: number): NameWriter {
  return (event, name, sink) => {
    const { bytes, view, start, end } = event.text(name);
    let dots = 0;
    let at = start;
    while (at < end && dots < count) if (bytes[at++] === Char.Dot) dots++;
    PLAIN.write(view, dots === count ? at : start, end, sink);
  };
}

/** Cuts all but the last `whole` words, each by its rule; the last rule repeats. */
function shorten(rules: readonly { width: number; mark: string }[], whole: number): NameWriter {
  return (event, name, sink) => {
    const { bytes, view, start, end } = event.text(name);
    const rest = startOfLast(bytes, start, end, whole);
    for (let at = start, word = start, index = 0; at < rest; at++) {
      if (bytes[at] !== Char.Dot) continue;
      const { width, mark } = rules[Math.min(index++, rules.length - 1)];
      const position = sink.position;
      PLAIN.write(view, word, at, sink);
      if (keepFirst(sink, position, width) && mark !== '') sink.text(mark);
      sink.byte(Char.Dot);
      word = at + 1;
    }
    PLAIN.write(view, rest, end, sink);
  };
}

function startOfLast(bytes: Buffer, start: number, end: number, words: number): number {
  for (let at = end - 1, dots = 0; at >= start; at--)
    if (bytes[at] === Char.Dot && ++dots === words) return at + 1;
  return start;
}
