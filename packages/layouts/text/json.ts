import { type RecordReader, Tag, type Value } from '../../record/index.js';
import { type ByteSink, Literal } from '../sink.js';
import { writeIsoDate } from '../time/iso.js';
import { Char } from './char.js';
import { isFiniteAt, writeDouble } from './double.js';
import { Escaper, JSON_STRING } from './escaper.js';
import { writeInteger } from './integer.js';

const TRUE = new Literal('true');
const FALSE = new Literal('false');
/** Between JSON's tokens a line break is only white space. */
const READY_JSON = new Escaper({ controls: true, replacements: { '\n': ' ', '\r': ' ', '\t': ' ' } });

/** Whether JSON leaves out a member with this value. */
export function isOmitted(event: RecordReader, value: Value): boolean {
  const tag = event.tag(value);
  return tag === Tag.Undefined || tag === Tag.Opaque;
}

/** Writes a value as JSON.stringify would; `null` for one that it omits. */
export function writeJson(event: RecordReader, value: Value, sink: ByteSink, bigIntAsString = false): void {
  const tag = event.tag(value);
  if (tag === Tag.String) writeJsonString(event, value, sink);
  else if (tag === Tag.Integer) writeInteger(event.integer(value), sink);
  else if (tag === Tag.True || tag === Tag.False) sink.literal(tag === Tag.True ? TRUE : FALSE);
  else writeOther(event, value, sink, bigIntAsString);
}

/** Writes a string value, with its quotes. */
export function writeJsonString(event: RecordReader, value: Value, sink: ByteSink): void {
  sink.byte(Char.Quote);
  JSON_STRING.writeString(event, value, sink);
  sink.byte(Char.Quote);
}

function writeOther(event: RecordReader, value: Value, sink: ByteSink, bigIntAsString: boolean): void {
  switch (event.tag(value)) {
    case Tag.Double:
      if (isFiniteAt(event.view, value + 1)) writeDouble(event.view, value + 1, sink);
      else sink.ascii('null');
      break;
    case Tag.Object:
    case Tag.Error:
      writeObject(event, value, sink, bigIntAsString);
      break;
    case Tag.Array:
      writeArray(event, value, sink, bigIntAsString);
      break;
    case Tag.Date:
      writeDate(event, value, sink);
      break;
    case Tag.BigInt:
      if (bigIntAsString) writeJsonString(event, value, sink);
      else JSON_STRING.writeString(event, value, sink);
      break;
    case Tag.Json:
      READY_JSON.writeString(event, value, sink);
      break;
    case Tag.Bytes:
      writeBuffer(event, value, sink);
      break;
    case Tag.Parts:
      sink.byte(Char.Quote);
      writeParts(event, value, sink, JSON_STRING);
      sink.byte(Char.Quote);
      break;
    default:
      sink.ascii('null');
  }
}

function writeObject(event: RecordReader, object: Value, sink: ByteSink, bigIntAsString: boolean): void {
  sink.byte(Char.OpenBrace);
  const start = sink.position;
  for (let key = event.first(object), end = event.end(object); key < end; ) {
    const value = event.next(key);
    if (!isOmitted(event, value)) {
      if (sink.position > start) sink.byte(Char.Comma);
      writeJsonString(event, key, sink);
      sink.byte(Char.Colon);
      writeJson(event, value, sink, bigIntAsString);
    }
    key = event.next(value);
  }
  sink.byte(Char.CloseBrace);
}

function writeArray(event: RecordReader, array: Value, sink: ByteSink, bigIntAsString: boolean): void {
  sink.byte(Char.OpenBracket);
  for (let first = event.first(array), at = first, end = event.end(array); at < end; at = event.next(at)) {
    if (at > first) sink.byte(Char.Comma);
    writeJson(event, at, sink, bigIntAsString);
  }
  sink.byte(Char.CloseBracket);
}

function writeDate(event: RecordReader, date: Value, sink: ByteSink): void {
  if (!isFiniteAt(event.view, date + 1)) {
    sink.ascii('null');
    return;
  }
  sink.byte(Char.Quote);
  writeIsoDate(event.view, date + 1, sink);
  sink.byte(Char.Quote);
}

function writeBuffer(event: RecordReader, buffer: Value, sink: ByteSink): void {
  sink.ascii('{"type":"Buffer","data":[');
  for (let first = event.first(buffer), at = first, end = event.end(buffer); at < end; at++) {
    if (at > first) sink.byte(Char.Comma);
    writeInteger(event.bytes[at], sink);
  }
  sink.ascii(']}');
}

/** Joins a builder's texts and numbers. */
export function writeParts(event: RecordReader, parts: Value, sink: ByteSink, escaper: Escaper): void {
  for (let at = event.first(parts), end = event.end(parts); at < end; at = event.next(at)) {
    const tag = event.tag(at);
    if (tag === Tag.Double) writeDouble(event.view, at + 1, sink);
    else if (tag === Tag.Integer) writeInteger(event.integer(at), sink);
    else if (tag === Tag.String) escaper.writeString(event, at, sink);
  }
}
