import {
  decodeFields,
  decodeObject,
  decodeValue,
  type Levels,
  type RecordReader,
  type StringTable,
  type Value,
} from '../../record/index.js';
import { messageOf } from '../text/message.js';
import { hasMembers } from '../text/value.js';
import type { LogEvent, LoggedError } from './contract.js';

/** Shows a record to a user's code as a `LogEvent`, and keeps the record's format out of its reach. */
export class LogEventView implements LogEvent {
  #reader!: RecordReader;
  readonly #levels: Levels;
  /** Bounded, because the string table is. */
  readonly #names = new Map<Value, string>();
  #strings: StringTable | null = null;

  constructor(levels: Levels) {
    this.#levels = levels;
  }

  static readerOf(event: LogEvent): RecordReader {
    return (event as LogEventView).#reader;
  }

  /** Points the view at a record. */
  of(reader: RecordReader): LogEvent {
    this.#reader = reader;
    return this;
  }

  get level(): number {
    return this.#reader.level;
  }

  get levelName(): string {
    return this.#levels.nameOf(this.#reader.level);
  }

  get time(): number {
    return this.#reader.time;
  }

  get loggerName(): string {
    return this.#name(this.#reader.logger);
  }

  get threadName(): string {
    return this.#name(this.#reader.threadName);
  }

  get threadId(): number {
    return this.#reader.threadId;
  }

  get marker(): string | undefined {
    const reader = this.#reader;
    return reader.marker === 0 ? undefined : this.#name(reader.resolve(reader.item(reader.marker, 0)));
  }

  get message(): string {
    return messageOf(this.#reader);
  }

  get parameters(): unknown[] {
    const reader = this.#reader;
    return Array.from({ length: reader.parameterCount }, (_, i) => decodeValue(reader, reader.parameters[i]));
  }

  get fields(): Record<string, unknown> {
    const reader = this.#reader;
    const data = reader.item(reader.structured, 2);
    return { ...decodeFields(reader), ...decodeObject(reader, hasMembers(reader, data) ? data : 0) };
  }

  get context(): Record<string, unknown> {
    return decodeObject(this.#reader, this.#reader.context);
  }

  get contextStack(): unknown[] {
    return (decodeValue(this.#reader, this.#reader.stack) ?? []) as unknown[];
  }

  get error(): LoggedError | undefined {
    const reader = this.#reader;
    if (reader.error === 0) return undefined;
    const error = decodeValue(reader, reader.error);
    return hasMembers(reader, reader.error) ? (error as LoggedError) : { message: String(error) };
  }

  /** A copy that outlives the call. */
  toJSON(): LogEvent {
    const { level, levelName, time, loggerName, threadName, threadId, marker, message } = this;
    const { parameters, fields, context, contextStack, error } = this;
    return {
      level,
      levelName,
      time,
      loggerName,
      threadName,
      threadId,
      marker,
      message,
      parameters,
      fields,
      context,
      contextStack,
      error,
    };
  }

  #name(value: Value): string {
    const reader = this.#reader;
    if (value >= 0) return reader.text(value).toString();
    if (reader.strings !== this.#strings) this.#names.clear();
    this.#strings = reader.strings;
    let name = this.#names.get(value);
    if (name === undefined) {
      name = reader.text(value).toString();
      this.#names.set(value, name);
    }
    return name;
  }
}
