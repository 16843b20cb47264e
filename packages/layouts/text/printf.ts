import { type RecordReader, Tag, type Value } from '../../record/index.js';
import type { ByteSink } from '../sink.js';
import { numberCell, writeDouble } from './double.js';
import { type Escaper, JSON_STRING, PLAIN } from './escaper.js';
import { writeInteger } from './integer.js';
import { writeJson } from './json.js';
import { RenderedTexts } from './rendered-texts.js';
import { writeText } from './value.js';

/** What a placeholder such as `%s` does with its parameter. */
export enum Conversion {
  /** `%` before any other character stays as it is, but uses a parameter up. */
  None = 0,
  /** `%s` */
  Text = 1,
  /** `%d` and `%f` */
  Number = 2,
  /** `%i` */
  Floor = 3,
  /** `%j`, `%o` and `%O` */
  Json = 4,
}

enum Code {
  Percent = 0x25,
  Apostrophe = 0x27,
  O = 0x4f,
  d = 0x64,
  f = 0x66,
  i = 0x69,
  j = 0x6a,
  o = 0x6f,
  s = 0x73,
}

/** Templates as JSON text: a piece, then for each placeholder the byte of its letter and another piece. */
const templates = new RenderedTexts();

/** The conversion that the parameter at `index` meets in a template. */
export function conversionAt(template: string, index: number): Conversion {
  let seen = 0;
  for (let at = 0; at + 1 < template.length; at++) {
    if (template.charCodeAt(at) !== Code.Percent) continue;
    const letter = template.charCodeAt(++at);
    if (letter !== Code.Percent && seen++ === index) return conversionOf(letter);
  }
  return Conversion.None;
}

/** Writes a message that is a string, filling its placeholders with the parameters from `first` on. */
export function writePrintf(event: RecordReader, first: number, sink: ByteSink, escaper: Escaper): void {
  if (event.parameterCount <= first) escaper.writeString(event, event.message, sink);
  else if (event.message < 0 && escaper === JSON_STRING) writeCached(event, first, sink);
  else writeUncached(event, first, sink, escaper);
}

function writeCached(event: RecordReader, first: number, sink: ByteSink): void {
  const entry = templates.find(event, event.message) || remember(event);
  let piece = templates.copyPiece(entry, sink);
  for (let i = first, end = first + templates.note(entry); i < end; i++) {
    writeParameter(event, i, templates.arena.bytes[piece], sink, JSON_STRING);
    piece = templates.copyPiece(piece + 1, sink);
  }
}

function remember(event: RecordReader): number {
  const entry = templates.add(event, event.message);
  const { view, start, end } = event.text(event.message);
  for (let at = start, placeholders = 0; ; placeholders++) {
    const piece = templates.openPiece();
    const letter = writeUpToLetter(view, at, end, templates.arena, JSON_STRING);
    templates.closePiece(piece);
    if (letter < 0) {
      templates.setNote(entry, placeholders);
      return entry;
    }
    templates.arena.byte(view.getUint8(letter));
    at = afterPlaceholder(view, letter);
  }
}

function writeUncached(event: RecordReader, first: number, sink: ByteSink, escaper: Escaper): void {
  const { view, start, end } = event.text(event.message);
  let letter = writeUpToLetter(view, start, end, sink, escaper);
  for (let i = first; letter >= 0; i++) {
    writeParameter(event, i, view.getUint8(letter), sink, escaper);
    letter = writeUpToLetter(view, afterPlaceholder(view, letter), end, sink, escaper);
  }
}

/** Writes a template's text up to its next placeholder, and returns the place of its letter; -1 at the end. */
function writeUpToLetter(
  view: DataView,
  start: number,
  end: number,
  sink: ByteSink,
  escaper: Escaper,
): number {
  let from = start;
  for (let at = start; at + 1 < end; at++) {
    if (view.getUint8(at) !== Code.Percent) continue;
    escaper.write(view, from, at, sink);
    if (view.getUint8(++at) !== Code.Percent) return at;
    from = at;
  }
  escaper.write(view, from, end, sink);
  return -1;
}

function afterPlaceholder(view: DataView, letter: number): number {
  return conversionOf(view.getUint8(letter)) === Conversion.None ? letter : letter + 1;
}

function conversionOf(letter: number): Conversion {
  if (letter === Code.s) return Conversion.Text;
  if (letter === Code.d || letter === Code.f) return Conversion.Number;
  if (letter === Code.j || letter === Code.o || letter === Code.O) return Conversion.Json;
  return letter === Code.i ? Conversion.Floor : Conversion.None;
}

function writeParameter(
  event: RecordReader,
  index: number,
  letter: number,
  sink: ByteSink,
  escaper: Escaper,
): void {
  const value = index < event.parameterCount ? event.parameters[index] : 0;
  const tag = event.tag(value);
  if (tag === Tag.String && letter === Code.s) escaper.writeString(event, value, sink);
  else if (tag === Tag.Integer && letter === Code.d) writeInteger(event.integer(value), sink);
  else writeOther(event, value, letter, sink, escaper);
}

function writeOther(
  event: RecordReader,
  value: Value,
  letter: number,
  sink: ByteSink,
  escaper: Escaper,
): void {
  const conversion = conversionOf(letter);
  const tag = event.tag(value);
  if (conversion === Conversion.None) sink.byte(Code.Percent);
  // The caller sends as `Opaque` the text of what only it could convert.
  else if (tag === Tag.Opaque || (conversion === Conversion.Text && value !== 0))
    writeText(event, value, sink, escaper);
  else if (tag === Tag.Undefined || (tag === Tag.Null && conversion !== Conversion.Json)) {
    sink.byte(Code.Percent);
    sink.byte(letter);
  } else if (conversion === Conversion.Json) writeAsJson(event, value, sink, escaper);
  else writeAsNumber(event, value, conversion === Conversion.Floor, sink);
}

function writeAsJson(event: RecordReader, value: Value, sink: ByteSink, escaper: Escaper): void {
  const start = sink.position;
  if (event.tag(value) === Tag.String) {
    sink.byte(Code.Apostrophe);
    escaper.writeString(event, value, sink);
    sink.byte(Code.Apostrophe);
  } else {
    writeJson(event, value, sink);
    if (escaper !== PLAIN) escaper.rewrite(sink, start);
  }
}

function writeAsNumber(event: RecordReader, value: Value, floor: boolean, sink: ByteSink): void {
  const tag = event.tag(value);
  if (tag === Tag.Double) numberCell.setFloat64(0, event.view.getFloat64(value + 1, true), true);
  else if (tag === Tag.Integer) numberCell.setFloat64(0, event.integer(value), true);
  else if (tag === Tag.String) numberCell.setFloat64(0, Number(event.text(value).toString()), true);
  else numberCell.setFloat64(0, tag === Tag.True ? 1 : 0, true);
  if (floor) numberCell.setFloat64(0, Math.floor(numberCell.getFloat64(0, true)), true);
  writeDouble(numberCell, 0, sink);
}
