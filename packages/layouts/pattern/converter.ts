import type { LayoutContext } from '../layout.js';
import { type EventWriter, Memo, Reads } from '../memo.js';
import { Literal } from '../sink.js';
import type { Escaper } from '../text/escaper.js';

/** One compiled part of a pattern. */
export interface Converter {
  readonly reads: Reads;
  readonly write: EventWriter;
  /** A quicker way to what `%enc` would make of this converter's text. */
  readonly escaped?: (escaper: Escaper) => Converter;
}

/** A converter of a nested pattern, and whether it is more than plain text. */
export interface Part {
  readonly converter: Converter;
  readonly variable: boolean;
}

/** What a converter's factory may use and tell while a pattern is compiled. */
export interface Compilation extends LayoutContext {
  /** Compiles a nested pattern. */
  compile(pattern: string): Converter;
  compileParts(pattern: string): Part[];
  /** A level's number by its name. */
  levelOf(name: string): number;
  showsError: boolean;
  needsLocation: boolean;
}

/** Gets the texts in braces after the name. Throws for a bad one. */
export type ConverterFactory = (options: readonly string[], compilation: Compilation) => Converter;

export function converter(reads: Reads, write: EventWriter, escaped?: Converter['escaped']): Converter {
  return { reads, write, escaped };
}

export function constant(text: string): Converter {
  const literal = new Literal(text);
  return converter(Reads.Nothing, (_, sink) => sink.literal(literal));
}

export function memoized({ reads, write }: Converter): Converter {
  const memo = new Memo(reads, write);
  return converter(reads, (event, sink) => memo.write(event, sink));
}

export function readsOf(converters: readonly Converter[]): Reads {
  return converters.reduce<Reads>((reads, next) => reads | next.reads, Reads.Nothing);
}

/**
 * Joins converters, so that each run whose text can be kept costs one copy. Runs that read only the header
 * are kept apart too, for the events that have an error, a marker, context or fields.
 */
export function fuse(converters: readonly Converter[]): Converter {
  return sequence(keepRuns(keepRuns(converters, Reads.Header), Reads.Anything - 1));
}

export function sequence(converters: readonly Converter[]): Converter {
  if (converters.length === 1) return converters[0];
  const writers = converters.map(({ write }) => write);
  return converter(readsOf(converters), (event, sink) => {
    for (let i = 0; i < writers.length; i++) writers[i](event, sink);
  });
}

function keepRuns(converters: readonly Converter[], allowed: number): Converter[] {
  const result: Converter[] = [];
  for (let start = 0, end = 0; start < converters.length; start = end) {
    while (end < converters.length && (converters[end].reads & ~allowed) === 0) end++;
    const run = sequence(converters.slice(start, end));
    // A lone constant gains nothing, and a lone run of the first pass is already kept.
    const single =
      end - start === 1 &&
      (run.reads === Reads.Nothing || (allowed > Reads.Header && run.reads <= Reads.Header));
    if (end === start) result.push(converters[end++]);
    else result.push(single ? run : memoized(run));
  }
  return result;
}
