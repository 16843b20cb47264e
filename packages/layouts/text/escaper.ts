import { type RecordReader, Size, type Value } from '../../record/index.js';
import { ByteSink } from '../sink.js';
import { Char } from './char.js';
import { RenderedTexts } from './rendered-texts.js';
import { tableOf, Vector, vectorEscaperFor } from './vector-escaper.js';

export interface EscapeRules {
  /** What stands for some ASCII characters, in ASCII. */
  readonly replacements?: Readonly<Record<string, string>>;
  /** Writes other control characters, U+2028, U+2029 and lone surrogates as `\uXXXX`. */
  readonly controls?: boolean;
}

const HEX = '0123456789abcdef';
/** The ASCII characters at which `copyOrdinary` does not stop. */
const ORDINARY = /[ !#-[\]-~]/;
let scratch: ByteSink | undefined;

/**
 * Copies a record's text to a sink, replacing some characters. The output is always valid UTF-8: a lone
 * surrogate that is not escaped becomes U+FFFD. It keeps the results for interned strings, so make one
 * for each set of rules, not for each layout.
 */
export class Escaper {
  readonly texts = new RenderedTexts();
  /** Message templates, cut at their placeholders. */
  readonly templates = new RenderedTexts();
  private readonly replacements: (string | null)[] = new Array(0x80).fill(null);
  private readonly controls: boolean;
  private readonly byWords: boolean;
  /** Undefined until the `VectorEscaper` first needs it. */
  private table: Uint8Array | null | undefined = undefined;

  constructor({ replacements = {}, controls = false }: EscapeRules) {
    for (const [character, text] of Object.entries(replacements)) {
      this.replacements[character.charCodeAt(0)] = text;
    }
    this.controls = controls;
    this.byWords = !ORDINARY.test(Object.keys(replacements).join(''));
  }

  /** Writes a value whose body is text; nothing for 0. */
  writeString(event: RecordReader, value: Value, sink: ByteSink): void {
    const text = event.resolve(value);
    if (text > 0) this.write(event.view, text + Size.Prefix, event.end(text), sink);
    else if (text < 0) this.texts.copyPiece(this.texts.find(event, text) || this.remember(event, text), sink);
  }

  /** `source` is not the sink's memory, and has `Size.Overrun` spare bytes after `end`. */
  write(source: DataView, start: number, end: number, sink: ByteSink): void {
    const isShort = this.byWords && end - start < Vector.ShortestOrdinary;
    const stop = isShort ? copyOrdinary(source, start, end, sink) : start;
    if (stop < end) this.writeRest(source, stop, end, sink);
  }

  /** Like `write`, between double quotes. */
  writeQuoted(source: DataView, start: number, end: number, sink: ByteSink): void {
    sink.byte(Char.Quote);
    this.write(source, start, end, sink);
    sink.byte(Char.Quote);
  }

  /** Like `write`, in JavaScript alone. */
  writeScalar(source: DataView, start: number, end: number, sink: ByteSink): void {
    let at = start;
    while (at < end) {
      if (this.byWords) at = copyOrdinary(source, at, end, sink);
      if (at === end) return;
      if (source.getUint8(at) < 0x80) this.writeAscii(source.getUint8(at++), sink);
      else at = this.writeWide(source, at, end, sink);
    }
  }

  /** Escapes what the sink holds from `start` on. */
  rewrite(sink: ByteSink, start: number): void {
    scratch ??= new ByteSink(64 * 1024);
    scratch.copy(sink.view, start, sink.position);
    sink.position = start;
    this.write(scratch.view, 0, scratch.position, sink);
    scratch.position = 0;
    scratch.clear();
  }

  writeAscii(byte: number, sink: ByteSink): void {
    const replacement = this.replacements[byte];
    if (replacement !== null) sink.ascii(replacement);
    else if (this.controls && (byte < 0x20 || byte === 0x7f)) writeUnicodeEscape(byte, sink);
    else sink.byte(byte);
  }

  /** Writes a text that is long, or that starts with a character which is not ordinary. */
  private writeRest(source: DataView, start: number, end: number, sink: ByteSink): void {
    const vectors = this.byWords && end - start >= Vector.Shortest ? vectorEscaperFor(end - start) : null;
    if (vectors !== null && this.table === undefined) this.table = tableOf(this);
    const stop = vectors !== null && this.table ? vectors.write(this.table, source, start, end, sink) : start;
    this.writeScalar(source, stop, end, sink);
  }

  /** Writes a run of characters beyond ASCII, and returns where it stopped. */
  private writeWide(source: DataView, start: number, end: number, sink: ByteSink): number {
    let at = start;
    let special = 0;
    while (at < end) {
      const lead = source.getUint8(at);
      if (lead < 0x80) break;
      if (lead === 0xed || (this.controls && (lead === 0xc2 || lead === 0xe2)))
        special = specialAt(source, at);
      if (special !== 0) break;
      at += lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    }
    sink.copy(source, start, Math.min(at, end));
    if (special === 0) return at;
    if (this.controls) writeUnicodeEscape(special, sink);
    else sink.text('\ufffd');
    return at + (special < 0x800 ? 2 : 3);
  }

  private remember(event: RecordReader, interned: Value): number {
    const entry = this.texts.add(event, interned);
    const piece = this.texts.openPiece();
    const { view, start, end } = event.text(interned);
    this.write(view, start, end, this.texts.arena);
    this.texts.closePiece(piece);
    return entry;
  }
}

/** Copies eight bytes at a time, up to a control character, a quote, a backslash or a byte above 0x7e. */
function copyOrdinary(source: DataView, start: number, end: number, sink: ByteSink): number {
  sink.reserve((end - start) | 0);
  const view = sink.view;
  const distance = (sink.position - start) | 0;
  let stop = end;
  for (let at = start | 0; at < end; at = (at + 8) | 0) {
    const first = source.getInt32(at, true);
    const second = source.getInt32((at + 4) | 0, true);
    view.setInt32((at + distance) | 0, first, true);
    view.setInt32((at + distance + 4) | 0, second, true);
    const inFirst = unordinaryBytes(first);
    const inSecond = unordinaryBytes(second);
    if ((inFirst | inSecond) !== 0) {
      const found = inFirst !== 0 ? inFirst : inSecond;
      const index = (31 - Math.clz32(found & ~(found - 1))) >> 3;
      stop = Math.min(end, (at + index + (inFirst !== 0 ? 0 : 4)) | 0);
      break;
    }
  }
  sink.position = (stop + distance) | 0;
  return stop;
}

/**
 * Sets the top bit of the first byte at which `copyOrdinary` stops. Carries may also set it in later bytes.
 * Flipping bit 1 moves the quote next to the control characters, so that one subtraction finds both.
 */
function unordinaryBytes(word: number): number {
  return (
    (((word ^ 0x02020202) - 0x21212121) | (word + 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101)) &
    0x80808080
  );
}

/** The code of a C1 control, a line or paragraph separator or a surrogate; 0 for any other character. */
function specialAt(source: DataView, at: number): number {
  const lead = source.getUint8(at);
  const second = source.getUint8(at + 1);
  if (lead === 0xc2) return second < 0xa0 ? second : 0;
  const code = ((lead & 0xf) << 12) | ((second & 0x3f) << 6) | (source.getUint8(at + 2) & 0x3f);
  return code >= 0xd800 || code === 0x2028 || code === 0x2029 ? code : 0;
}

function writeUnicodeEscape(code: number, sink: ByteSink): void {
  sink.ascii('\\u');
  for (let shift = 12; shift >= 0; shift -= 4) sink.byte(HEX.charCodeAt((code >> shift) & 0xf));
}

/** Changes nothing but lone surrogates. */
export const PLAIN: Escaper = new Escaper({});

/** For the inside of a JSON string. */
export const JSON_STRING: Escaper = new Escaper({
  controls: true,
  replacements: { '"': '\\"', '\\': '\\\\', '\b': '\\b', '\f': '\\f', '\n': '\\n', '\r': '\\r', '\t': '\\t' },
});

/** Keeps text on one line and keeps it from steering a terminal. */
export const ONE_LINE: Escaper = new Escaper({
  controls: true,
  replacements: { '\n': '\\n', '\r': '\\r', '\t': '\t' },
});
