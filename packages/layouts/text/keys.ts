import type { RecordReader, Value } from '../../record/index.js';
import type { ByteSink } from '../sink.js';
import { Char } from './char.js';
import { JSON_STRING } from './escaper.js';
import { RenderedTexts } from './rendered-texts.js';

/** Tells whether a layout may need a key for itself. The answer must depend on the key's text alone. */
export type KeyTest = (event: RecordReader, key: Value) => boolean;

/** Writes the keys of JSON members as `,"key":`. An interned key is rendered and tested only once. */
export class JsonKeys {
  /** An entry's note is 1 if its key is reserved. */
  private readonly texts = new RenderedTexts();

  constructor(private readonly isReserved: KeyTest) {}

  /** Takes a resolved key. Returns false, having written nothing, if it is reserved. */
  write(event: RecordReader, key: Value, sink: ByteSink): boolean {
    if (key > 0) return this.writeInline(event, key, sink);
    const { texts } = this;
    const entry = texts.find(event, key) || this.remember(event, key);
    if (texts.note(entry) !== 0) return false;
    texts.copyPiece(entry, sink);
    return true;
  }

  private writeInline(event: RecordReader, key: Value, sink: ByteSink): boolean {
    if (this.isReserved(event, key)) return false;
    renderKey(event, key, 0, sink);
    return true;
  }

  private remember(event: RecordReader, key: Value): number {
    const { texts } = this;
    const entry = texts.add(event, key);
    const piece = texts.openPiece();
    renderKey(event, key, 0, texts.arena);
    texts.closePiece(piece);
    texts.setNote(entry, Number(this.isReserved(event, key)));
    return entry;
  }
}

/** Reserves no key. */
export const ANY_KEY: JsonKeys = new JsonKeys(() => false);

/** Writes `,"key":`, with some underscores before the key. */
export function renderKey(event: RecordReader, key: Value, underscores: number, sink: ByteSink): void {
  sink.byte(Char.Comma);
  sink.byte(Char.Quote);
  for (let i = 0; i < underscores; i++) sink.byte(Char.Underscore);
  JSON_STRING.writeString(event, key, sink);
  sink.byte(Char.Quote);
  sink.byte(Char.Colon);
}
