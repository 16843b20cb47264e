import { type RecordReader, Size, Tag, type Value } from '../../record/index.js';
import { type ByteSink, Literal } from '../sink.js';
import { writeIsoDate } from '../time/iso.js';
import { Char } from './char.js';
import { isFiniteAt, writeDouble } from './double.js';
import { Escaper, JSON_STRING } from './escaper.js';
import { writeInteger } from './integer.js';
import { ANY_KEY, type JsonKeys } from './keys.js';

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

/**
 * Writes an object's members, each after a comma. It stops and returns false at a key that `keys` reserves.
 * It reads tags itself, which measures a fifth faster than asking the reader.
 */
export function writeMembers(
  event: RecordReader,
  object: Value,
  sink: ByteSink,
  keys: JsonKeys,
  bigIntAsString: boolean,
): boolean {
  const { bytes, view } = event;
  for (let at = event.first(object), end = event.end(object); at < end; ) {
    const interned = bytes[at] === Tag.Interned;
    const key = interned ? view.getInt32(at + 1, true) : at;
    const value = interned ? at + Size.Prefix : event.end(at);
    const tag = bytes[value];
    at = event.next(value);
    if (tag === Tag.Undefined || tag === Tag.Opaque) continue;
    if (!keys.write(event, key, sink)) return false;
    if (tag === Tag.String) JSON_STRING.writeQuoted(view, value + Size.Prefix, at, sink);
    else if (tag === Tag.Integer) writeInteger(view.getInt32(value + 1, true), sink);
    else writeJson(event, value, sink, bigIntAsString);
  }
  return true;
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
  const start = sink.position;
  writeMembers(event, object, sink, ANY_KEY, bigIntAsString);
  // The brace takes the place of the first member's comma.
  if (sink.position === start) sink.byte(Char.OpenBrace);
  else sink.bytes[start] = Char.OpenBrace;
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
