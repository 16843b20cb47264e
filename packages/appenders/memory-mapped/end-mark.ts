import { basename, dirname, join } from 'node:path';
import { FileWindow, MAP_ALIGNMENT, reserveBlocks } from '../../native/index.js';

/** The doubles of an end mark. */
export enum Mark {
  /** Of the file that the rest describes. */
  Inode,
  /** Where its last whole record ends. */
  End,
  /** The most it has been extended to. */
  Extent,
  /** Goes up before each trim, which makes other threads' mappings unsafe. */
  Trims,
  Count,
}

export function endMarkPath(logPath: string): string {
  return join(dirname(logPath), `.${basename(logPath)}.end`);
}

/**
 * A few mapped bytes beside a mapped log, `.NAME.end`, that say where its content ends. The log cannot
 * say so itself: a crash leaves half a record and scribbles before the padding, and a record may end in NUL.
 */
export class EndMark {
  readonly values: Float64Array;
  private readonly window: FileWindow;

  constructor(fd: number) {
    reserveBlocks(fd, 0, Mark.Count * Float64Array.BYTES_PER_ELEMENT);
    this.window = FileWindow.over(fd, 0, MAP_ALIGNMENT);
    this.values = new Float64Array(this.window.bytes.buffer, 0, Mark.Count);
  }

  release(): void {
    this.window.release();
  }
}
