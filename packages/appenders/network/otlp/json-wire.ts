import {
  type ByteSink,
  Char,
  Escaper,
  isFiniteAt,
  writeDigits,
  writeInteger,
  writeQuotedText,
  writeText,
} from '../../../layouts/index.js';
import { type RecordReader, type Span, Tag, type Value } from '../../../record/index.js';
import type { Field, Wire } from './wire.js';

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

let strictJson: Escaper | undefined;

/** Unlike JSON.stringify it writes no lone surrogate, for which a collector may refuse the whole request. */
function strictJsonEscaper(): Escaper {
  const characters = ['"', '\\', ...Array.from({ length: 0x20 }, (_, code) => String.fromCharCode(code))];
  const escapes = characters.map((character) => [character, JSON.stringify(character).slice(1, -1)]);
  strictJson ??= new Escaper({ replacements: Object.fromEntries(escapes) });
  return strictJson;
}

/** OTLP's JSON encoding. It keeps no state: the last byte written tells whether a comma is due. */
export class JsonWire implements Wire {
  readonly escaper = strictJsonEscaper();

  begin(sink: ByteSink): void {
    sink.byte(Char.OpenBrace);
  }

  end(sink: ByteSink): void {
    sink.byte(Char.CloseBrace);
  }

  open(field: Field, sink: ByteSink): number {
    writeKey(field, sink);
    sink.byte(Char.OpenBrace);
    return 0;
  }

  close(_mark: number, sink: ByteSink): void {
    sink.byte(Char.CloseBrace);
  }

  openList(field: Field, sink: ByteSink): void {
    writeKey(field, sink);
    sink.byte(Char.OpenBracket);
  }

  openItem(_field: Field, sink: ByteSink): number {
    separate(sink);
    sink.byte(Char.OpenBrace);
    return 0;
  }

  separate(sink: ByteSink): void {
    separate(sink);
  }

  closeList(sink: ByteSink): void {
    sink.byte(Char.CloseBracket);
  }

  openText(field: Field, sink: ByteSink): number {
    writeKey(field, sink);
    sink.byte(Char.Quote);
    return 0;
  }

  closeText(_mark: number, sink: ByteSink): void {
    sink.byte(Char.Quote);
  }

  boolean(field: Field, value: boolean, sink: ByteSink): void {
    writeKey(field, sink);
    sink.ascii(value ? 'true' : 'false');
  }

  count(field: Field, value: number, sink: ByteSink): void {
    writeKey(field, sink);
    writeInteger(value, sink);
  }

  flags(field: Field, value: number, sink: ByteSink): void {
    this.count(field, value, sink);
  }

  int64(field: Field, event: RecordReader, value: Value, sink: ByteSink): void {
    writeKey(field, sink);
    if (event.tag(value) === Tag.BigInt) writeQuotedText(event, value, sink);
    else writeText(event, value, sink);
  }

  double(field: Field, event: RecordReader, value: Value, sink: ByteSink): void {
    writeKey(field, sink);
    if (isFiniteAt(event.view, value + 1)) writeText(event, value, sink);
    else writeQuotedText(event, value, sink);
  }

  bytes(field: Field, { bytes, start, end }: Span, sink: ByteSink): void {
    this.openText(field, sink);
    for (let at = start; at < end; at += 3) {
      const left = end - at;
      const bits = (bytes[at] << 16) | (left > 1 ? bytes[at + 1] << 8 : 0) | (left > 2 ? bytes[at + 2] : 0);
      for (let i = 0; i < 4; i++) {
        sink.byte(i > left ? Char.Equals : BASE64.charCodeAt((bits >> (18 - 6 * i)) & 0x3f));
      }
    }
    sink.byte(Char.Quote);
  }

  id(field: Field, { view, start, end }: Span, sink: ByteSink): void {
    this.openText(field, sink);
    sink.copy(view, start, end);
    sink.byte(Char.Quote);
  }

  time(field: Field, micros: Float64Array, sink: ByteSink): void {
    const high = Math.floor(micros[0] / 1e9) | 0;
    const low = (micros[0] - high * 1e9) | 0;
    this.openText(field, sink);
    writeInteger(high > 0 ? high : low, sink);
    if (high > 0) writeDigits(low, 9, sink);
    sink.ascii(micros[0] > 0 ? '000"' : '"');
  }
}

function separate(sink: ByteSink): void {
  const last = sink.bytes[sink.position - 1];
  if (last !== Char.OpenBrace && last !== Char.OpenBracket) sink.byte(Char.Comma);
}

function writeKey(field: Field, sink: ByteSink): void {
  separate(sink);
  sink.byte(Char.Quote);
  sink.ascii(field.name);
  sink.ascii('":');
}
