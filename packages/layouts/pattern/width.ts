import type { ByteSink } from '../sink.js';
import { Char } from '../text/char.js';
import { type Converter, converter } from './converter.js';
import type { Modifiers } from './parser.js';

/** Widths are in UTF-16 units, as Java's are. A character that a cut would split is dropped whole. */
export function withModifiers({ reads, write }: Converter, modifiers: Modifiers): Converter {
  const { min, max, leftAlign, keepStart } = modifiers;
  const filler = modifiers.zeroPad && !leftAlign ? Char.Zero : Char.Space;
  return converter(reads, (event, sink) => {
    const start = sink.position;
    write(event, sink);
    const width = widthFrom(sink, start);
    if (width > max) {
      if (keepStart) keepFirst(sink, start, max);
      else keepLast(sink, start, max);
    } else if (width < min) {
      const gap = leftAlign ? sink.position : start;
      sink.openGap(gap, min - width);
      for (let i = 0; i < min - width; i++) sink.bytes[gap + i] = filler;
    }
  });
}

/** Cuts the text from `start` on to `width`, and returns whether anything went. */
export function keepFirst(sink: ByteSink, start: number, width: number): boolean {
  const { bytes, position } = sink;
  let at = start;
  for (let used = 0; at < position; at++) {
    used += unitsOf(bytes[at]);
    if (used > width) break;
  }
  sink.position = at;
  return at < position;
}

function keepLast(sink: ByteSink, start: number, width: number): void {
  const { bytes, position } = sink;
  let from = position;
  for (let at = position - 1, used = 0; at >= start; at--) {
    const units = unitsOf(bytes[at]);
    used += units;
    if (used > width) break;
    if (units > 0) from = at;
  }
  bytes.copyWithin(start, from, position);
  sink.position = start + position - from;
}

function widthFrom({ bytes, position }: ByteSink, start: number): number {
  let width = 0;
  for (let at = start; at < position; at++) width += unitsOf(bytes[at]);
  return width;
}

/** A character's units are counted at its first byte. */
function unitsOf(byte: number): number {
  if (byte >= 0xf0) return 2;
  return (byte & 0xc0) === 0x80 ? 0 : 1;
}
