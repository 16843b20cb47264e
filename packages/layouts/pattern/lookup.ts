import { Tag } from '../../record/index.js';
import { Reads } from '../memo.js';
import { type Escaper, PLAIN } from '../text/escaper.js';
import { writeText } from '../text/value.js';
import { type Converter, constant, converter, type Part } from './converter.js';

/** Splits a text at its `${ctx:key}` and `${ctx:key:-default}`. A value is never expanded in its turn. */
export function compileLookups(
  text: string,
  escaper: Escaper = PLAIN,
  quote = (plain: string): string => plain,
): Part[] {
  const parts: Part[] = [];
  for (const [i, piece] of text.split(/(\$\{ctx:[^}]*\})/).entries()) {
    if (i % 2 === 1) parts.push({ converter: lookup(piece, escaper, quote), variable: true });
    else if (piece !== '') parts.push({ converter: constant(quote(piece)), variable: false });
  }
  return parts;
}

function lookup(source: string, escaper: Escaper, quote: (plain: string) => string): Converter {
  const [name, ...rest] = source.slice('${ctx:'.length, -1).split(':-');
  const key = Buffer.from(name);
  // Log4j leaves a lookup without a value or a default as it is written.
  const missing = constant(quote(rest.length > 0 ? rest.join(':-') : source));
  return converter(Reads.Context, (event, sink) => {
    const value = event.member(event.context, key);
    if (event.tag(value) === Tag.Undefined) missing.write(event, sink);
    else writeText(event, value, sink, escaper);
  });
}
