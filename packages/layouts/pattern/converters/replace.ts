import { type ConverterFactory, converter } from '../converter.js';

/** The expression is JavaScript's; the substitution is Java's, with `$0`, `$1`, `${name}` and `\$`. */
export const replace: ConverterFactory = (options, compilation) => {
  if (options.length !== 3) throw new Error('expected {pattern}{regex}{substitution}');
  const { reads, write } = compilation.compile(options[0]);
  const [, flags = '', source] = /^(?:\(\?([ims]+)\))?(.*)$/s.exec(options[1]) as RegExpExecArray;
  const expression = new RegExp(source, `g${flags}${/\\p\{/i.test(source) ? 'u' : ''}`);
  const substitution = options[2].replace(/\\(.)|\$\{(\w+)\}|\$0|\$(?!\d)/gs, (token, escaped, name) => {
    if (name !== undefined) return `$<${name}>`;
    return token === '$0' ? '$&' : (escaped ?? token).replace('$', '$$$$');
  });
  return converter(reads, (event, sink) => {
    const start = sink.position;
    write(event, sink);
    const text = sink.toString(start);
    sink.position = start;
    sink.text(text.replace(expression, substitution));
  });
};
