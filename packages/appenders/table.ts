import type { AppenderPlugin } from './appender.js';
import { Console } from './console.js';
import { File, RandomAccessFile } from './file/file.js';

/** Every type of appender, by its canonical name. */
export const APPENDERS = {
  Console,
  File,
  RandomAccessFile,
} satisfies Record<string, AppenderPlugin>;
