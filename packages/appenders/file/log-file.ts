import {
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  ftruncateSync,
  openSync,
  readSync,
  type Stats,
  statSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { makeFolder } from '../../native/index.js';
import { nap } from '../write.js';

const { O_APPEND, O_CREAT, O_NONBLOCK = 0, O_WRONLY } = constants;

/** Opens a file, making it and its folders if need be. `mode` is exact for a new file: the umask is not applied. */
export function openCreating(path: string, flags: number, mode: number | undefined): number {
  try {
    return openSync(path, flags);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  }
  makeFolder(dirname(path));
  const fd = openSync(path, flags | O_CREAT, mode);
  // Some file systems have no permissions to change.
  if (mode !== undefined) quietly(() => fchmodSync(fd, mode));
  return fd;
}

/** For tidying up, where a failure changes nothing that the caller could act on. */
export function quietly<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function statOf(path: string): Stats | undefined {
  return quietly(() => statSync(path, { throwIfNoEntry: false }));
}

/** Up to `length` bytes: fewer at the end of the file. */
export function readAt(fd: number, offset: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSync(fd, bytes, 0, length, offset));
}

export function withFile<T>(path: string, flags: string, action: (fd: number) => T): T {
  const fd = openSync(path, flags);
  try {
    return action(fd);
  } finally {
    closeSync(fd);
  }
}

/** A file open for appending, which other processes may append to, rename, truncate or delete. */
export class LogFile {
  readonly fd: number;
  readonly inode: number;
  /** False for a device or a named pipe, which cannot be read back. */
  readonly regular: boolean;
  readonly pipe: boolean;
  /** Counted here, and so too low after another process's append, until `refresh`. */
  size = 0.5;

  constructor(
    readonly path: string,
    mode: number | undefined,
  ) {
    // Without O_NONBLOCK, a named pipe that nobody reads would hold up every appender.
    this.fd = openCreating(path, O_WRONLY | O_APPEND | O_NONBLOCK, mode);
    const stats = fstatSync(this.fd);
    this.inode = stats.ino;
    this.regular = stats.isFile();
    this.pipe = stats.isFIFO();
    this.size = stats.size;
  }

  /** Reads the size again. False if the path no longer leads to this file. */
  refresh(): boolean {
    const stats = statOf(this.path);
    if (stats?.ino !== this.inode) return false;
    this.size = stats.size;
    return true;
  }

  empty(): void {
    // Windows cannot truncate through a descriptor that appends.
    if (this.regular) withFile(this.path, 'r+', (fd) => ftruncateSync(fd, 0));
    this.size = 0;
  }

  /** Whether a writer died or failed midway through the last line. */
  endsMidLine(terminator: number): boolean {
    if (!this.regular || !this.refresh() || this.size === 0) return false;
    const { size } = this;
    const last = quietly(() => withFile(this.path, 'r', (fd) => readAt(fd, size - 1, 1)[0]));
    if (last === undefined || last === terminator) return false;
    // Another process's write shows page by page while it is under way.
    nap(25);
    return this.refresh() && this.size === size;
  }

  /** Takes `fragment` off the end of the file, unless something else is there by now. */
  retract(fragment: Buffer): boolean {
    if (!this.regular || !this.refresh() || this.size < fragment.length) return false;
    const start = this.size - fragment.length;
    const cut = (fd: number): boolean => {
      if (!readAt(fd, start, fragment.length + 1).equals(fragment)) return false;
      ftruncateSync(fd, start);
      this.size = start;
      return true;
    };
    return quietly(() => withFile(this.path, 'r+', cut)) === true;
  }

  close(): void {
    quietly(() => closeSync(this.fd));
  }
}
