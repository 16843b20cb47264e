import type { WriteStream } from 'node:tty';
import { loadModule } from '../../plugin/index.js';

const streams: WriteStream[] = [];

/**
 * A Windows console reads bytes in its own code page, which garbles UTF-8, so it must be given text.
 * Only standard streams qualify, because a `tty.WriteStream` closes any other descriptor when its thread ends.
 */
export function needsText(fd: number, terminal: boolean): boolean {
  return process.platform === 'win32' && terminal && (fd === 1 || fd === 2);
}

/** libuv writes this at once, as UTF-16. `process.stdout` would not do: in a worker it needs the main thread. */
export function writeText(fd: number, text: string): void {
  if (streams[fd] === undefined || streams[fd].errored) {
    const { WriteStream } = loadModule<typeof import('node:tty')>('node:tty');
    // The error is thrown below, and must not also become an uncaught exception.
    streams[fd] = new WriteStream(fd).on('error', () => {});
  }
  const stream = streams[fd];
  stream.write(text);
  if (stream.errored) throw stream.errored;
}
