import type { ByteSink } from '../sink.js';
import { Char } from './char.js';
import { digitCount, writeDigits, writeInteger } from './integer.js';
import { Decimal, findShortest } from './shortest.js';

const decimal = new Decimal();

/** To write a computed number without boxing it: `numberCell.setFloat64(0, n, true)`, then `writeDouble(numberCell, 0, sink)`. */
export const numberCell: DataView = new DataView(new ArrayBuffer(8));

/** Writes the little-endian double at `at` as `String` would. A record's value has it at `value + 1`. */
export function writeDouble(view: DataView, at: number, sink: ByteSink): void {
  const value = view.getFloat64(at, true);
  if ((value | 0) === value) {
    writeInteger(value | 0, sink);
    return;
  }
  if (value < 0) sink.byte(Char.Minus);
  const size = Math.abs(value);
  // A decimal of up to 15 digits that reads back as the double is the only one that does.
  const thousandths = Math.round(size * 1000);
  if (thousandths < 1e15 && thousandths / 1000 === size) {
    const high = Math.floor(thousandths / 1e8);
    writeDecimal(high | 0, (thousandths - high * 1e8) | 0, -3, sink);
  } else if (isFiniteAt(view, at)) {
    findShortest(view, at, decimal);
    writeDecimal(decimal.high, decimal.low, decimal.exponent, sink);
  } else sink.ascii(size > 0 ? 'Infinity' : 'NaN');
}

export function isFiniteAt(view: DataView, at: number): boolean {
  return (view.getUint16(at + 6, true) & 0x7ff0) !== 0x7ff0;
}

/** Writes all the digits, then drops zeros and places the point as ECMAScript's Number::toString does. */
function writeDecimal(high: number, low: number, exponent: number, sink: ByteSink): void {
  sink.reserve(32);
  const { bytes, position: start } = sink;
  if (high > 0) writeDigits(high, digitCount(high), sink);
  writeDigits(low, high > 0 ? 8 : digitCount(low), sink);
  let end = sink.position;
  const point = end - start + exponent;
  while (bytes[end - 1] === Char.Zero) end--;
  if (point > 21 || point <= -6) {
    sink.position = end - start > 1 ? insertPoint(bytes, start + 1, end) : end;
    sink.ascii(point > 0 ? 'e+' : 'e');
    writeInteger(point - 1, sink);
  } else if (point <= 0) {
    const gap = 2 - point;
    for (let at = end - 1; at >= start; at--) bytes[at + gap] = bytes[at];
    for (let i = 0; i < gap; i++) bytes[start + i] = i === 1 ? Char.Dot : Char.Zero;
    sink.position = end + gap;
  } else if (start + point < end) sink.position = insertPoint(bytes, start + point, end);
  else {
    while (end < start + point) bytes[end++] = Char.Zero;
    sink.position = end;
  }
}

function insertPoint(bytes: Buffer, point: number, end: number): number {
  for (let at = end; at > point; at--) bytes[at] = bytes[at - 1];
  bytes[point] = Char.Dot;
  return end + 1;
}
