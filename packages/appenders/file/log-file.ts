import { constants, fstatSync, ftruncateSync } from 'node:fs';
import type { HeldDescriptor } from '../checkpoint.js';
import { nap } from '../write.js';
import { openCreating, quietly, readAt, statOf, withFile } from './files.js';
import { isSameFile } from './shared-descriptor.js';

const { O_APPEND, O_NONBLOCK = 0, O_RDWR, O_WRONLY } = constants;

/**
 * Opens a file for appending. A regular one is opened for reading too where that is allowed, so that a torn line
 * can be repaired when the path can no longer be opened.
 */
export function openForAppending(path: string, mode: number | undefined, moreFlags = 0): number {
  // Without O_NONBLOCK, a named pipe that nobody reads would hold up every appender.
  const open = (access: number): number =>
    openCreating(path, access | O_APPEND | O_NONBLOCK | moreFlags, mode);
  const regular = statOf(path)?.isFile() ?? true;
  return (regular ? quietly(() => open(O_RDWR)) : undefined) ?? open(O_WRONLY);
}

/**
 * A file open for appending, which other processes may append to, rename, truncate or delete.
 * Its descriptor belongs to a `SharedDescriptor`.
 */
export class LogFile implements HeldDescriptor {
  readonly fd: number;
  readonly dev: number;
  readonly ino: number;
  readonly id: string;
  /** False for a device or a named pipe, which cannot be read back. */
  readonly regular: boolean;
  readonly pipe: boolean;
  /** Counted here, and so too low after another process's append, until `refresh`. */
  size = 0.5;

  constructor(
    readonly path: string,
    fd: number,
  ) {
    const stats = fstatSync(fd);
    this.fd = fd;
    this.dev = stats.dev;
    this.ino = stats.ino;
    this.id = `${stats.dev}:${stats.ino}`;
    this.regular = stats.isFile();
    this.pipe = stats.isFIFO();
    this.size = stats.size;
  }

  /** Reads the size again. False if the path no longer leads to this file, or cannot be followed. */
  refresh(): boolean {
    const stats = statOf(this.path);
    const found = isSameFile(stats, this);
    this.size = (found ? stats : quietly(() => fstatSync(this.fd)))?.size ?? this.size;
    return found;
  }

  truncate(size: number): void {
    // Windows cannot truncate through a descriptor that appends.
    if (process.platform !== 'win32') ftruncateSync(this.fd, size);
    else if (this.refresh()) withFile(this.path, 'r+', (fd) => ftruncateSync(fd, size));
    this.size = size;
  }

  /** Whether a writer died or failed midway through the last line. */
  endsMidLine(terminator: number): boolean {
    this.refresh();
    const { size } = this;
    const last = size === 0 ? undefined : quietly(() => readAt(this.fd, size - 1, 1)[0]);
    if (last === undefined || last === terminator) return false;
    // Another process's write shows page by page while it is under way.
    nap(25);
    this.refresh();
    return this.size === size;
  }

  /** Takes `fragment` off the end of the file, unless something else is there by now. */
  retract(fragment: Buffer): void {
    this.refresh();
    const start = this.size - fragment.length;
    if (!this.regular || start < 0) return;
    quietly(() => readAt(this.fd, start, fragment.length + 1).equals(fragment) && this.truncate(start));
  }
}
