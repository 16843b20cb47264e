import { type RecordReader, StringLayout, type StringTable, type Value } from '../../record/index.js';
import { ByteSink } from '../sink.js';

enum Arena {
  Initial = 16 * 1024,
  /** Past this the cache starts again. */
  Most = 4 * 1024 * 1024,
  /** A piece is its length as an i32, its bytes, and the zeros of `ByteSink.pad`. */
  PieceHeader = 4,
  PieceOverhead = PieceHeader + 8,
}

const NO_ENTRIES = new Int32Array(0);
const NO_ARENA = new ByteSink(0);

/**
 * Bytes rendered from interned strings, by string. An entry is an i32 of its owner's, then some pieces.
 * It takes no memory until it is used.
 */
export class RenderedTexts {
  arena: ByteSink = NO_ARENA;
  private entries: Int32Array = NO_ENTRIES;
  private strings: StringTable | null = null;

  /** Returns 0 when the string has no entry. */
  find(event: RecordReader, interned: Value): number {
    const strings = event.strings;
    return strings === this.strings ? this.entries[strings.indexOf(interned)] : 0;
  }

  /** Starts an entry; its pieces follow. */
  add(event: RecordReader, interned: Value): number {
    if (event.strings !== this.strings || this.arena.position > Arena.Most) this.reset(event.strings);
    this.arena.reserve(4);
    this.arena.position += 4;
    this.entries[event.strings.indexOf(interned)] = this.arena.position;
    return this.arena.position;
  }

  note(entry: number): number {
    return this.arena.view.getInt32(entry - 4, true);
  }

  setNote(entry: number, note: number): void {
    this.arena.view.setInt32(entry - 4, note, true);
  }

  /** Write the piece's text to `arena`, then pass the result to `closePiece`. */
  openPiece(): number {
    this.arena.reserve(Arena.PieceHeader);
    this.arena.position += Arena.PieceHeader;
    return this.arena.position;
  }

  closePiece(start: number): void {
    this.arena.view.setInt32(start - Arena.PieceHeader, this.arena.position - start, true);
    this.arena.pad();
  }

  /** Returns the next piece. An entry is also its own first piece. */
  copyPiece(piece: number, sink: ByteSink): number {
    const view = this.arena.view;
    const length = view.getInt32(piece, true);
    sink.copyPadded(view, piece + Arena.PieceHeader, length);
    return piece + length + Arena.PieceOverhead;
  }

  private reset(strings: StringTable): void {
    if (this.strings === null) {
      this.arena = new ByteSink(Arena.Initial);
      this.entries = new Int32Array(StringLayout.Buckets);
    }
    this.entries.fill(0);
    this.arena.position = 0;
    this.strings = strings;
  }
}
