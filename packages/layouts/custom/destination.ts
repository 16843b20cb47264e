import { encodeText, type RecordReader, Tag, type Value } from '../../record/index.js';
import type { ByteSink } from '../sink.js';
import { Char } from '../text/char.js';
import { numberCell, writeDouble } from '../text/double.js';
import { writeErrorText } from '../text/error.js';
import { type Escaper, JSON_STRING, ONE_LINE, PLAIN } from '../text/escaper.js';
import { findField } from '../text/field-list.js';
import { writeJson } from '../text/json.js';
import { writeMessage } from '../text/message.js';
import { writeText } from '../text/value.js';
import { DateFormat } from '../time/date-format.js';
import { writeIsoDate } from '../time/iso.js';
import type { ByteBufferDestination, LogEvent, TextFormat } from './contract.js';
import { LogEventView } from './event-view.js';

const MOST_KEPT = 1024;
const keys = new Map<string, Buffer>();

/** Shows a sink to a user's code as a `ByteBufferDestination`. */
export class SinkDestination implements ByteBufferDestination {
  #sink!: ByteSink;
  readonly #formats: { pattern: string; zone: string | undefined; format: DateFormat }[] = [];

  /** Points the destination at a sink. */
  of(sink: ByteSink): ByteBufferDestination {
    this.#sink = sink;
    return this;
  }

  writeText(value: string, format?: TextFormat): void {
    const sink = this.#sink;
    const text = String(value);
    const escaper = escaperOf(format);
    if (escaper === PLAIN) {
      sink.text(text);
      return;
    }
    if (format === 'json') sink.byte(Char.Quote);
    const start = sink.position;
    sink.reserve(text.length * 3);
    sink.position = encodeText(text, sink.bytes, start);
    escaper.rewrite(sink, start);
    if (format === 'json') sink.byte(Char.Quote);
  }

  writeBytes(bytes: Uint8Array): void {
    if (!(bytes instanceof Uint8Array)) throw new TypeError('writeBytes takes a Buffer or a Uint8Array');
    const sink = this.#sink;
    sink.reserve(bytes.length);
    sink.bytes.set(bytes, sink.position);
    sink.position += bytes.length;
  }

  writeNumber(value: number): void {
    numberCell.setFloat64(0, value, true);
    writeDouble(numberCell, 0, this.#sink);
  }

  writeTime(event: LogEvent, pattern?: string, zone?: string): void {
    const reader = LogEventView.readerOf(event);
    if (pattern === undefined && zone === undefined) {
      numberCell.setFloat64(0, reader.time, true);
      writeIsoDate(numberCell, 0, this.#sink);
    } else this.#formatOf(pattern ?? "yyyy-MM-dd'T'HH:mm:ss.SSSXXX", zone).write(reader, this.#sink);
  }

  writeMessage(event: LogEvent, format?: TextFormat): void {
    if (format === 'json') this.#sink.byte(Char.Quote);
    writeMessage(LogEventView.readerOf(event), this.#sink, escaperOf(format));
    if (format === 'json') this.#sink.byte(Char.Quote);
  }

  writeField(event: LogEvent, key: string, format?: TextFormat): boolean {
    const reader = LogEventView.readerOf(event);
    return this.#writeValue(reader, findField(reader, bytesOf(key)), format);
  }

  writeContext(event: LogEvent, key: string, format?: TextFormat): boolean {
    const reader = LogEventView.readerOf(event);
    return this.#writeValue(reader, reader.member(reader.context, bytesOf(key)), format);
  }

  writeError(event: LogEvent, format?: TextFormat): boolean {
    const reader = LogEventView.readerOf(event);
    if (reader.error === 0 || format === 'json') return this.#writeValue(reader, reader.error, format);
    writeErrorText(reader, reader.error, this.#sink, escaperOf(format));
    return true;
  }

  #writeValue(reader: RecordReader, value: Value, format: TextFormat | undefined): boolean {
    if (reader.tag(value) === Tag.Undefined) return false;
    if (format === 'json') writeJson(reader, value, this.#sink);
    else writeText(reader, value, this.#sink, escaperOf(format));
    return true;
  }

  #formatOf(pattern: string, zone: string | undefined): DateFormat {
    const formats = this.#formats;
    for (let i = 0; i < formats.length; i++) {
      if (formats[i].pattern === pattern && formats[i].zone === zone) return formats[i].format;
    }
    const format = new DateFormat(pattern, zone);
    if (formats.length < MOST_KEPT) formats.push({ pattern, zone, format });
    return format;
  }
}

function escaperOf(format: TextFormat | undefined): Escaper {
  if (format === undefined || format === 'text') return PLAIN;
  if (format === 'json') return JSON_STRING;
  if (format === 'line') return ONE_LINE;
  throw new TypeError(`a format is "text", "line" or "json", not "${format}"`);
}

function bytesOf(key: string): Buffer {
  let bytes = keys.get(key);
  if (bytes === undefined) {
    if (keys.size === MOST_KEPT) keys.clear();
    bytes = Buffer.from(key);
    keys.set(key, bytes);
  }
  return bytes;
}
