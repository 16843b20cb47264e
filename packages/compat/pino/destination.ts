import { close } from 'node:fs';
import type { AppenderSettings } from '../../config/index.js';
import { placeOf, prepareFile, refuseUnsupported } from './file-options.js';
import { RingStream } from './ring-stream.js';
import type { DestinationOptions, DestinationStream, FileDestination } from './types.js';

/** A file or a descriptor, written by the drain thread. Standard output by default. */
export function destination(
  target: number | string | DestinationOptions | DestinationStream = 1,
): FileDestination {
  const options = typeof target === 'object' && !(target instanceof URL) ? target : { dest: target };
  return new FileStream(options as DestinationOptions);
}

export class FileStream extends RingStream implements FileDestination {
  /** -1 for a path: that descriptor is the drain thread's. */
  readonly fd: number;
  file: string | null;

  constructor(private readonly options: DestinationOptions) {
    refuseUnsupported(options);
    const place = placeOf(options);
    if (typeof place === 'string') prepareFile(place, options);
    super(settingsFor(place, options), Boolean(options.sync));
    this.fd = typeof place === 'number' ? place : -1;
    this.file = typeof place === 'string' ? place : null;
    process.nextTick(() => this.emit('ready'));
  }

  /** For logrotate. Events so far go to the old file. */
  reopen(file?: string): void {
    if (this.file === null)
      throw new Error('Unable to reopen a file descriptor: the destination needs a path');
    const path = file === undefined ? this.file : String(placeOf({ dest: file }));
    // With `append: false` the file is emptied, and earlier events must not come after that.
    this.flushSync();
    prepareFile(path, this.options);
    this.file = path;
    this.restart(settingsFor(path, this.options));
    process.nextTick(() => this.emit('ready'));
  }

  /** Like sonic-boom, it closes a descriptor that it was given, unless that is a standard one. */
  protected release(): void {
    if (this.fd > 2) close(this.fd, () => this.closed());
    else this.closed();
  }
}

/** Spelt out in full, because loading the configuration's validator would slow the start. */
function settingsFor(place: number | string, { mode }: DestinationOptions): AppenderSettings {
  if (typeof place === 'number') {
    const name = `pino, descriptor ${place}`;
    return {
      type: 'Console',
      name,
      fd: place,
      atomicWrites: true,
      bufferSize: 64 * 1024,
      immediateFlush: false,
    };
  }
  const bits = typeof mode === 'string' ? Number.parseInt(mode, 8) : mode;
  return {
    type: 'RandomAccessFile',
    fileName: place,
    append: true,
    createOnDemand: false,
    filePermissions: bits === undefined ? undefined : (bits & 0o777).toString(8).padStart(3, '0'),
    bufferSize: 256 * 1024,
    immediateFlush: false,
  };
}
