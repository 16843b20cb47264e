import { Char } from '../../text/char.js';
import { Escaper, JSON_STRING, ONE_LINE } from '../../text/escaper.js';
import { type Converter, type ConverterFactory, converter } from '../converter.js';

const CRLF = { '\r': '\\r', '\n': '\\n' };
const XML = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&apos;' };

let escapers: Readonly<Record<string, Escaper>> | undefined;

export const encode: ConverterFactory = ([pattern, option], compilation) => {
  escapers ??= {
    HTML: new Escaper({ replacements: { ...CRLF, ...XML, '/': '&#x2F;' } }),
    XML: new Escaper({ replacements: XML }),
    JSON: JSON_STRING,
    CRLF: new Escaper({ replacements: CRLF }),
    LINE: ONE_LINE,
    INDENT: new Escaper({ controls: true, replacements: { '\n': '\n\t', '\r': '\\r', '\t': '\t' } }),
  };
  if (pattern === undefined) throw new Error('expected a pattern in braces');
  const mode = option?.trim().toUpperCase() || 'HTML';
  if (!Object.hasOwn(escapers, mode))
    throw new Error(`expected one of ${Object.keys(escapers).join(', ')}, not "${option}"`);
  const escaper = escapers[mode];
  const inner = compilation.compile(pattern);
  if (mode === 'INDENT') return indented(inner, escaper);
  return (
    inner.escaped?.(escaper) ??
    converter(inner.reads, (event, sink) => {
      const start = sink.position;
      inner.write(event, sink);
      escaper.rewrite(sink, start);
    })
  );
};

/** Starts every line with a tab, so that none can pass for the start of an event. */
function indented({ reads, write }: Converter, escaper: Escaper): Converter {
  return converter(reads, (event, sink) => {
    const start = sink.position;
    sink.byte(Char.Tab);
    write(event, sink);
    const endsWithoutText = sink.position === start + 1 || sink.bytes[sink.position - 1] === Char.LineFeed;
    escaper.rewrite(sink, start);
    if (endsWithoutText) sink.position--;
  });
}
