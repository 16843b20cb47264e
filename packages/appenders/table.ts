import type { AppenderPlugin } from './appender.js';
import { Console } from './console.js';
import { Custom } from './custom/custom.js';
import { File, RandomAccessFile } from './file/file.js';
import { MemoryMappedFile } from './memory-mapped/memory-mapped-file.js';
import { OpenTelemetry } from './network/opentelemetry.js';
import { Socket } from './network/socket.js';
import { Syslog } from './network/syslog.js';
import { PinoTarget } from './pino-target.js';
import { RollingFile, RollingRandomAccessFile } from './rolling/rolling-file.js';

/** Every type of appender, by its canonical name. */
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
} satisfies Record<string, AppenderPlugin>;

/** Also those that only a `Destination` can name. */
export const ALL_APPENDERS: Readonly<Record<string, AppenderPlugin>> = { ...APPENDERS, PinoTarget };
