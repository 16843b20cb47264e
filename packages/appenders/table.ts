import type { AppenderDeclaration } from './appender.js';
import { Console } from './console/console.js';
import { Custom } from './custom/declaration.js';
import { File, RandomAccessFile } from './file/file.js';
import { MemoryMappedFile } from './memory-mapped/memory-mapped-file.js';
import { OpenTelemetry, Socket, Syslog } from './network/declarations.js';
import { RollingFile, RollingRandomAccessFile } from './rolling/rolling-file.js';

/** Every type of appender that a configuration can name. `threaded.ts` adds the code of those that are only declared. */
export const APPENDERS = {
  Console,
  File,
  RandomAccessFile,
  RollingFile,
  RollingRandomAccessFile,
  MemoryMappedFile,
  Custom,
  Socket,
  Syslog,
  OpenTelemetry,
} satisfies Record<string, AppenderDeclaration>;
