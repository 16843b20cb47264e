import { sameBytes } from '../../../record/index.js';
import type { ByteSink } from '../../sink.js';
import { type ConverterFactory, converter, readsOf } from '../converter.js';
import { parseWidth } from '../parser.js';
import { keepFirst } from '../width.js';

type Test = (sink: ByteSink, start: number) => boolean;

export const equals: ConverterFactory = substitution((text) => {
  const expected = Buffer.from(text);
  return ({ bytes, position }, start) =>
    position - start === expected.length && sameBytes(bytes, start, expected, 0, expected.length);
});

export const equalsIgnoreCase: ConverterFactory = substitution((text) => {
  const forms = [...text].map((character) =>
    [character, character.toLowerCase(), character.toUpperCase()]
      .filter((form) => form.length === character.length)
      .map((form) => Buffer.from(form)),
  );
  return (sink, start) => {
    let at = start;
    for (let i = 0; i < forms.length && at >= 0; i++) at = skipOneOf(forms[i], sink, at);
    return at === sink.position;
  };
});

function substitution(compileTest: (text: string) => Test): ConverterFactory {
  return (options, compilation) => {
    if (options.length !== 3) throw new Error('expected {pattern}{test}{substitution}');
    const subject = compilation.compile(options[0]);
    const matches = compileTest(options[1]);
    const substitute = compilation.compile(options[2]);
    return converter(subject.reads | substitute.reads, (event, sink) => {
      const start = sink.position;
      subject.write(event, sink);
      if (!matches(sink, start)) return;
      sink.position = start;
      substitute.write(event, sink);
    });
  };
}

/** Returns -1 if none of the forms stands at `at`. */
function skipOneOf(forms: readonly Buffer[], { bytes, position }: ByteSink, at: number): number {
  for (let i = 0; i < forms.length; i++) {
    const length = forms[i].length;
    if (at + length <= position && sameBytes(bytes, at, forms[i], 0, length)) return at + length;
  }
  return -1;
}

export const notEmpty: ConverterFactory = (options, compilation) => {
  if (options.length !== 1) throw new Error('expected one pattern in braces');
  const parts = compilation.compileParts(options[0]);
  const hasVariables = parts.some((part) => part.variable);
  return converter(readsOf(parts.map((part) => part.converter)), (event, sink) => {
    const start = sink.position;
    let complete = hasVariables;
    for (let i = 0; i < parts.length && complete; i++) {
      const before = sink.position;
      parts[i].converter.write(event, sink);
      complete = !parts[i].variable || sink.position > before;
    }
    if (!complete) sink.position = start;
  });
};

export const maxLength: ConverterFactory = (options, compilation) => {
  if (options.length !== 2) throw new Error('expected {pattern}{length}');
  const { reads, write } = compilation.compile(options[0]);
  const length = parseWidth(options[1], 'the length');
  return converter(reads, (event, sink) => {
    const start = sink.position;
    write(event, sink);
    if (keepFirst(sink, start, length) && length > 20) sink.ascii('...');
  });
};
