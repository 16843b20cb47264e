import type { RecordReader, Value } from '../../record/index.js';
import type { ByteSink } from '../sink.js';
import { Char } from '../text/char.js';
import { writeText } from '../text/value.js';

const TILDE = 0x7e;

/**
 * Writes a value as one of the RFC's names, at most `longest` bytes of it. Each character that a name
 * cannot hold becomes an underscore, and an empty name becomes a hyphen.
 */
export function writeName(event: RecordReader, value: Value, longest: number, sink: ByteSink): void {
  const start = sink.position;
  writeText(event, value, sink);
  const { bytes, position: end } = sink;
  let to = start;
  for (let at = start; at < end && to < start + longest; at++) {
    const byte = bytes[at];
    if ((byte & 0xc0) !== 0x80) bytes[to++] = fitsInName(byte) ? byte : Char.Underscore;
  }
  sink.position = to;
  if (to === start) sink.byte(Char.Minus);
}

function fitsInName(byte: number): boolean {
  if (byte <= Char.Space || byte > TILDE) return false;
  return byte !== Char.Equals && byte !== Char.CloseBracket && byte !== Char.Quote;
}
