import { isUtf8 } from 'node:buffer';
import { ConfigurationError, refuse, type Source } from './error.js';

/** Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and makes every line end in LF. */
export function decode(bytes: Buffer, source: Source): string {
  return decodeUnicode(bytes, source)
    .replace(/^\ufeff+/, '')
    .replace(/\r+\n|\r/g, '\n');
}

function decodeUnicode(bytes: Buffer, source: Source): string {
  // Without a mark, a file starts with an ASCII character, whose zero bytes tell the width and the order.
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe|..00)0000$/.test(start)) return decodeWide(bytes, 4, true, source);
  if (/^0000(feff|00..)$/.test(start)) return decodeWide(bytes, 4, false, source);
  if (/^(fffe|..00)/.test(start)) return decodeWide(bytes, 2, true, source);
  if (/^(feff|00)/.test(start)) return decodeWide(bytes, 2, false, source);
  if (isUtf8(bytes)) return bytes.toString();
  const lines = bytes.toString('latin1').split('\n');
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
  throw new ConfigurationError(source, [
    { path: [], line, message: 'is not Unicode; save the file as UTF-8' },
  ]);
}

function decodeWide(bytes: Buffer, width: number, littleEndian: boolean, source: Source): string {
  const damaged = () => refuse(source, [], `is not valid UTF-${width * 8}; save the file as UTF-8`);
  if (bytes.length % width !== 0) damaged();
  let text = '';
  for (let at = 0; at < bytes.length; at += width) {
    const code = littleEndian ? bytes.readUIntLE(at, width) : bytes.readUIntBE(at, width);
    text += code > 0x10ffff ? damaged() : String.fromCodePoint(code);
  }
  return text.isWellFormed() ? text : damaged();
}
