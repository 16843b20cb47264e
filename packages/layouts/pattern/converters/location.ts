import { type RecordReader, Tag, type Value } from '../../../record/index.js';
import { type EventWriter, Reads } from '../../memo.js';
import type { ByteSink } from '../../sink.js';
import { Char } from '../../text/char.js';
import { writeText } from '../../text/value.js';
import { type Compilation, type Converter, type ConverterFactory, converter } from '../converter.js';
import { abbreviator } from './name.js';

/** The members of `Section.Location`. */
enum Place {
  File = 0,
  Line = 1,
  Function = 3,
  Class = 4,
}

export const className: ConverterFactory = ([precision], compilation) => {
  const write = abbreviator(precision);
  return located(compilation, (event, sink) => {
    const name = partOf(event, Place.Class);
    if (name === 0) sink.ascii('?');
    else write(event, name, sink);
  });
};

export const file: ConverterFactory = (_, compilation) => located(compilation, writeFileName);

export const line: ConverterFactory = (_, compilation) =>
  located(compilation, (event, sink) => writePart(event, Place.Line, sink));

export const method: ConverterFactory = (_, compilation) =>
  located(compilation, (event, sink) => writePart(event, Place.Function, sink));

/** Java's form, `Class.method(file:line)`, with the file's whole path. */
export const location: ConverterFactory = (_, compilation) =>
  located(compilation, (event, sink) => {
    if (event.location === 0) return;
    if (partOf(event, Place.Class) !== 0) {
      writePart(event, Place.Class, sink);
      sink.byte(Char.Dot);
    }
    writePart(event, Place.Function, sink);
    sink.ascii('(');
    writePart(event, Place.File, sink);
    sink.byte(Char.Colon);
    writePart(event, Place.Line, sink);
    sink.ascii(')');
  });

function located(compilation: Compilation, write: EventWriter): Converter {
  compilation.needsLocation = true;
  return converter(Reads.Anything, write);
}

/** Returns 0 for a part that is unknown or empty. */
function partOf(event: RecordReader, place: Place): Value {
  const value = event.item(event.location, place);
  if (event.tag(value) !== Tag.String) return event.tag(value) === Tag.Integer ? value : 0;
  const { start, end } = event.text(value);
  return end > start ? value : 0;
}

function writePart(event: RecordReader, place: Place, sink: ByteSink): void {
  const value = partOf(event, place);
  if (value === 0) sink.ascii('?');
  else writeText(event, value, sink);
}

function writeFileName(event: RecordReader, sink: ByteSink): void {
  const path = event.text(partOf(event, Place.File)).toString();
  sink.text(path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1) || '?');
}
