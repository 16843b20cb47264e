import { closeSync, constants, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { FileWindow, MAP_ALIGNMENT, reserveBlocks } from '../../native/index.js';
import { openCreating, quietly } from '../file/log-file.js';

/** The doubles of an end mark. */
export enum Mark {
  /** Of the file that the rest describes. */
  Inode,
  /** Where its last whole record ends. */
  End,
  /** The most it has been extended to. */
  Extent,
  /** 1 once it is being trimmed, which makes other threads' mappings unsafe. */
  Closed,
  Count,
}

/**
 * A few mapped bytes beside a mapped log, `.NAME.end`, that say where its content ends. The log cannot
 * say so itself: a crash leaves half a record and scribbles before the padding, and a record may end in NUL.
 */
export class EndMark {
  readonly values: Float64Array;
  private readonly window: FileWindow;
  private readonly path: string;

  constructor(logPath: string, mode: number | undefined) {
    this.path = join(dirname(logPath), `.${basename(logPath)}.end`);
    const fd = openCreating(this.path, constants.O_RDWR, mode);
    try {
      reserveBlocks(fd, 0, Mark.Count * Float64Array.BYTES_PER_ELEMENT);
      this.window = FileWindow.over(fd, 0, MAP_ALIGNMENT);
    } finally {
      closeSync(fd);
    }
    this.values = new Float64Array(this.window.bytes.buffer, 0, Mark.Count);
  }

  remove(): void {
    quietly(() => rmSync(this.path));
  }

  release(): void {
    this.window.release();
  }
}
