import type { ByteSink } from '../sink.js';
import { Char } from './char.js';

/** Writes a 32-bit integer. */
export function writeInteger(value: number, sink: ByteSink): void {
  if (value >= 0 && value < 10_000) writeSmall(value, sink);
  else if (value >= 0) writeDigits(value, digitCount(value), sink);
  else if (value === -0x80000000) sink.ascii('-2147483648');
  else {
    sink.byte(Char.Minus);
    writeDigits(-value, digitCount(-value), sink);
  }
}

/** Writes up to four digits with one store, and with no branch that depends on how many there are. */
function writeSmall(value: number, sink: ByteSink): void {
  sink.reserve(4);
  // The first and the last two digits are split side by side, in the halves of one word.
  const hundreds = (value / 100) | 0;
  const pairs = hundreds | ((value - hundreds * 100) << 16);
  // For a number below 100, multiplying by 103 and dropping ten bits divides by ten.
  const tens = (Math.imul(pairs, 103) >> 10) & 0x000f000f;
  const digits = tens | ((pairs - tens * 10) << 8);
  // The last digit is written even if it is a zero.
  const marked = digits | 0x01000000;
  const zeros = (31 - Math.clz32(marked & ~(marked - 1))) >> 3;
  sink.view.setInt32(sink.position, (digits | 0x30303030) >> (zeros << 3), true);
  sink.position += 4 - zeros;
}

/** Writes a non-negative 32-bit integer, with leading zeros up to `width`. */
export function writePadded(value: number, width: number, sink: ByteSink): void {
  writeDigits(value, Math.max(width, digitCount(value)), sink);
}

/** Writes the last `count` digits of a non-negative 32-bit integer. */
export function writeDigits(value: number, count: number, sink: ByteSink): void {
  sink.reserve(count);
  const { bytes, position } = sink;
  let rest = value | 0;
  for (let at = position + count - 1; at >= position; at--) {
    const tens = (rest / 10) | 0;
    bytes[at] = Char.Zero + rest - tens * 10;
    rest = tens;
  }
  sink.position = position + count;
}

export function digitCount(value: number): number {
  if (value < 100) return value < 10 ? 1 : 2;
  if (value < 10_000) return value < 1000 ? 3 : 4;
  if (value < 1_000_000) return value < 100_000 ? 5 : 6;
  if (value < 100_000_000) return value < 10_000_000 ? 7 : 8;
  return value < 1_000_000_000 ? 9 : 10;
}
