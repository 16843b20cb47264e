import { type RecordReader, Tag, type Value } from '../../../record/index.js';
import { Reads } from '../../memo.js';
import type { ByteSink } from '../../sink.js';
import { Char } from '../../text/char.js';
import { FieldList, FieldSource, findField, isRepeatedByField } from '../../text/field-list.js';
import { writeText } from '../../text/value.js';
import { type Converter, type ConverterFactory, converter } from '../converter.js';

type Finder = (event: RecordReader, key: Uint8Array) => Value;

const list = new FieldList();

export const contextMap: ConverterFactory = ([keys, mode]) => {
  if (keys) return chosen(Reads.Context, keys, (event, key) => event.member(event.context, key));
  return converter(Reads.Context, (event, sink) =>
    writeAll(event, FieldSource.Context, sink, mode === 'distinct'),
  );
};

export const contextStack: ConverterFactory = () =>
  converter(Reads.Context, (event, sink) => {
    if (event.stack === 0) sink.ascii('[]');
    else writeText(event, event.stack, sink);
  });

/** Like Log4j's for a message that is no MapMessage, it writes nothing for an event without fields. */
export const fieldMap: ConverterFactory = ([keys]) =>
  keys
    ? chosen(Reads.Fields, keys, findField)
    : converter(Reads.Fields, (event, sink) => {
        const start = sink.position;
        writeAll(event, FieldSource.Fields | FieldSource.Structured, sink);
        if (list.count === 0) sink.position = start;
      });

function writeAll(event: RecordReader, sources: FieldSource, sink: ByteSink, distinct = false): void {
  const { keys, values, count } = list.collect(event, sources, true);
  sink.byte(Char.OpenBrace);
  const start = sink.position;
  for (let i = 0; i < count; i++) {
    if (distinct && isRepeatedByField(event, keys[i], values[i])) continue;
    if (sink.position > start) sink.ascii(', ');
    writeText(event, keys[i], sink);
    sink.byte(Char.Equals);
    writeText(event, values[i], sink);
  }
  sink.byte(Char.CloseBrace);
}

function chosen(reads: Reads, option: string, find: Finder): Converter {
  const names = option.split(',').map((name) => name.trim());
  const keys = names.map((name) => Buffer.from(name));
  if (keys.length === 1) {
    return converter(reads, (event, sink) => {
      const value = find(event, keys[0]);
      if (event.tag(value) !== Tag.Undefined) writeText(event, value, sink);
    });
  }
  return converter(reads, (event, sink) => {
    sink.byte(Char.OpenBrace);
    const start = sink.position;
    for (let i = 0; i < keys.length; i++) {
      const value = find(event, keys[i]);
      if (event.tag(value) === Tag.Undefined) continue;
      if (sink.position > start) sink.ascii(', ');
      sink.text(names[i]);
      sink.byte(Char.Equals);
      writeText(event, value, sink);
    }
    sink.byte(Char.CloseBrace);
  });
}
