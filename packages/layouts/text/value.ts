import { type RecordReader, Tag, type Value } from '../../record/index.js';
import type { ByteSink } from '../sink.js';
import { writeIsoDate } from '../time/iso.js';
import { Char } from './char.js';
import { isFiniteAt, writeDouble } from './double.js';
import { type Escaper, JSON_STRING, PLAIN } from './escaper.js';
import { writeInteger } from './integer.js';
import { writeJson, writeParts } from './json.js';

const TYPE = Buffer.from('type');
const MESSAGE = Buffer.from('message');

/** Writes a value as text: a primitive as `String` would, an array as Log4j would, an object as JSON. */
export function writeText(event: RecordReader, value: Value, sink: ByteSink, escaper: Escaper = PLAIN): void {
  const tag = event.tag(value);
  if (tag === Tag.String) escaper.writeString(event, value, sink);
  else if (tag === Tag.Integer) writeInteger(event.integer(value), sink);
  else writeOther(event, value, sink, escaper);
}

/** Writes a value's text as a JSON string, with its quotes. */
export function writeQuotedText(event: RecordReader, value: Value, sink: ByteSink): void {
  sink.byte(Char.Quote);
  writeText(event, value, sink, JSON_STRING);
  sink.byte(Char.Quote);
}

/** Whether a value is an error or an object, so that `member` may be used on it. */
export function hasMembers(event: RecordReader, value: Value): boolean {
  return event.tag(value) >= Tag.Object;
}

/** The message of an error, or 0. */
export function errorMessage(event: RecordReader, error: Value): Value {
  const message = hasMembers(event, error) ? event.member(error, MESSAGE) : 0;
  return event.tag(message) === Tag.Undefined ? 0 : message;
}

/** The class name of an error, or 0. */
export function errorType(event: RecordReader, error: Value): Value {
  return hasMembers(event, error) ? event.member(error, TYPE) : 0;
}

function writeOther(event: RecordReader, value: Value, sink: ByteSink, escaper: Escaper): void {
  switch (event.tag(value)) {
    case Tag.Double:
      writeDouble(event.view, value + 1, sink);
      break;
    case Tag.Undefined:
      sink.ascii('undefined');
      break;
    case Tag.Null:
    case Tag.True:
    case Tag.False:
      writeJson(event, value, sink);
      break;
    case Tag.Date:
      if (isFiniteAt(event.view, value + 1)) writeIsoDate(event.view, value + 1, sink);
      else sink.ascii('Invalid Date');
      break;
    case Tag.BigInt:
    case Tag.Opaque:
    case Tag.Json:
      escaper.writeString(event, value, sink);
      break;
    case Tag.Parts:
      writeParts(event, value, sink, escaper);
      break;
    case Tag.Array:
      writeArray(event, value, sink, escaper);
      break;
    case Tag.Error:
      writeErrorSummary(event, value, sink, escaper);
      break;
    default: {
      const start = sink.position;
      writeJson(event, value, sink);
      if (escaper !== PLAIN) escaper.rewrite(sink, start);
    }
  }
}

function writeArray(event: RecordReader, array: Value, sink: ByteSink, escaper: Escaper): void {
  escaper.writeAscii(Char.OpenBracket, sink);
  for (let first = event.first(array), at = first, end = event.end(array); at < end; at = event.next(at)) {
    if (at > first) sink.ascii(', ');
    writeText(event, at, sink, escaper);
  }
  escaper.writeAscii(Char.CloseBracket, sink);
}

function writeErrorSummary(event: RecordReader, error: Value, sink: ByteSink, escaper: Escaper): void {
  writeText(event, errorType(event, error), sink, escaper);
  const message = errorMessage(event, error);
  if (message === 0) return;
  sink.ascii(': ');
  const start = sink.position;
  writeText(event, message, sink, escaper);
  if (sink.position === start) sink.position -= 2;
}
