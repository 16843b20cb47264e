import { type RecordReader, Tag, type Value } from '../../record/index.js';
import type { EventWriter } from '../memo.js';
import { sequence } from '../pattern/converter.js';
import { compileLookups } from '../pattern/lookup.js';
import type { ByteSink } from '../sink.js';
import { Char } from '../text/char.js';
import { isFiniteAt } from '../text/double.js';
import { JSON_STRING } from '../text/escaper.js';
import { FieldList, type KeyFilter } from '../text/field-list.js';
import { isOmitted, writeJson } from '../text/json.js';
import { writeQuotedText, writeText } from '../text/value.js';
import { FieldNames } from './field-names.js';
import type { GelfOptions } from './options.js';

const contextList = new FieldList();
const fieldList = new FieldList();

/** Writes GELF's additional fields: the configured ones, then the event's own in the order of their keys. */
export class GelfFields {
  private readonly configured: readonly { start: string; write: EventWriter }[];
  private readonly names = new FieldNames();
  private readonly omitEmpty: boolean;
  private readonly contextPrefix: string;
  private readonly fieldPrefix: string;
  private readonly contextFilter: KeyFilter | null;
  private readonly fieldFilter: KeyFilter | null;

  constructor(options: GelfOptions) {
    const additional = Object.entries(options.additionalFields ?? {});
    const quote = (text: string): string => JSON.stringify(text).slice(1, -1);
    this.configured = additional.map(([name, text]) => ({
      start: `,"_${this.names.reserve(name)}":"`,
      write: sequence(compileLookups(text, JSON_STRING, quote).map((part) => part.converter)).write,
    }));
    this.omitEmpty = options.omitEmptyFields === true;
    this.contextPrefix = options.threadContextPrefix ?? '';
    this.fieldPrefix = options.mapPrefix ?? '';
    this.contextFilter = keyFilter(
      options.includeThreadContext,
      options.threadContextIncludes,
      options.threadContextExcludes,
    );
    this.fieldFilter = keyFilter(
      options.includeMapMessage,
      options.mapMessageIncludes,
      options.mapMessageExcludes,
    );
  }

  write(event: RecordReader, sink: ByteSink): void {
    for (let i = 0; i < this.configured.length; i++) {
      const { start, write } = this.configured[i];
      const before = sink.position;
      sink.ascii(start);
      write(event, sink);
      if (this.omitEmpty && sink.position === before + start.length) sink.position = before;
      else sink.byte(Char.Quote);
    }
    if ((event.context | event.fieldGroupCount | event.structured) === 0) return;
    contextList.clear();
    fieldList.clear();
    // Under one prefix, a field replaces the context entry of the same key.
    (this.contextPrefix === this.fieldPrefix ? fieldList : contextList).add(
      event,
      event.context,
      this.contextFilter,
    );
    for (let i = 0; i < event.fieldGroupCount; i++)
      fieldList.add(event, event.fieldGroups[i], this.fieldFilter);
    fieldList.add(event, event.item(event.structured, 2), this.fieldFilter);
    this.names.begin(contextList.count + fieldList.count);
    this.writeList(event, contextList.merge(event, true), this.contextPrefix, sink);
    this.writeList(event, fieldList.merge(event, true), this.fieldPrefix, sink);
  }

  private writeList(
    event: RecordReader,
    { keys, values, count }: FieldList,
    prefix: string,
    sink: ByteSink,
  ): void {
    for (let i = 0; i < count; i++) {
      if (isOmitted(event, values[i]) || (this.omitEmpty && isEmpty(event, values[i]))) continue;
      sink.ascii(',"_');
      this.names.write(event, prefix, keys[i], sink);
      sink.ascii('":');
      writeFieldValue(event, values[i], sink);
    }
  }
}

/** GELF has only strings and numbers. */
function writeFieldValue(event: RecordReader, value: Value, sink: ByteSink): void {
  const tag = event.tag(value);
  if (tag === Tag.Integer || (tag === Tag.Double && isFiniteAt(event.view, value + 1)))
    writeText(event, value, sink);
  else if (tag === Tag.Array || tag === Tag.Error) {
    sink.byte(Char.Quote);
    const start = sink.position;
    writeJson(event, value, sink);
    JSON_STRING.rewrite(sink, start);
    sink.byte(Char.Quote);
  } else writeQuotedText(event, value, sink);
}

function isEmpty(event: RecordReader, value: Value): boolean {
  if (event.tag(value) !== Tag.String) return event.tag(value) === Tag.Null;
  const { start, end } = event.text(value);
  return start === end;
}

function keyFilter(
  enabled = true,
  includes?: readonly string[],
  excludes?: readonly string[],
): KeyFilter | null {
  if (!enabled) return () => false;
  if (includes === undefined && excludes === undefined) return null;
  const [included, excluded] = [includes, excludes ?? []].map((list) =>
    list?.flatMap((keys) => keys.split(',')).map((key) => Buffer.from(key.trim())),
  );
  return (event, key) =>
    (included === undefined || isAmong(event, key, included)) && !isAmong(event, key, excluded as Buffer[]);
}

function isAmong(event: RecordReader, key: Value, keys: readonly Buffer[]): boolean {
  const text = event.text(key);
  for (let i = 0; i < keys.length; i++) if (text.equals(keys[i])) return true;
  return false;
}
