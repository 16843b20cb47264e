import { sameBytes } from '../../record/index.js';
import type { ByteSink } from '../sink.js';
import { Char } from '../text/char.js';

/** What Java calls white space and what its `trim` removes, each as it stands in a JSON string. */
const BLANKS = [
  ...Array.from({ length: 0x21 }, (_, code) => JSON.stringify(String.fromCharCode(code)).slice(1, -1)),
  ...'\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2008\u2009\u200a\u205f\u3000',
  '\\u2028',
  '\\u2029',
].map((text) => Buffer.from(text));

/** Whether Graylog would take the JSON-escaped text from `start` on for an empty one. */
export function isBlank({ bytes, position }: ByteSink, start: number): boolean {
  for (let at = start; at < position; ) {
    const length = blankLength(bytes, at, position);
    if (length === 0) return false;
    at += length;
  }
  return true;
}

function blankLength(bytes: Buffer, at: number, end: number): number {
  const byte = bytes[at];
  if (byte > Char.Space && byte < 0x80 && byte !== Char.Backslash) return 0;
  for (let i = 0; i < BLANKS.length; i++) {
    const { length } = BLANKS[i];
    if (at + length <= end && sameBytes(bytes, at, BLANKS[i], 0, length)) return length;
  }
  return 0;
}
