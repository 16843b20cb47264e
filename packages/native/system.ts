import { fstatSync, writeSync } from 'node:fs';
import { constants } from 'node:os';
import { libc, systemError } from './libc.js';

enum Lock {
  Exclusive = 2,
  NonBlocking = 4,
}

/** A function that gives up the core, or null where system calls cannot be made. */
export function schedYield(): (() => void) | null {
  try {
    return libc().schedYield;
  } catch {
    return null;
  }
}

/**
 * Takes an exclusive `flock`, or returns false if another open of the file holds one, in this process too.
 * The lock ends when `fd` is closed: Node does that to a Worker's descriptors when the Worker ends.
 */
export function tryLockFile(fd: number): boolean {
  const { flock, koffi } = libc();
  if (flock(fd, Lock.Exclusive | Lock.NonBlocking) === 0) return true;
  const errno = koffi.errno();
  if (errno === constants.errno.EWOULDBLOCK) return false;
  throw systemError(errno, 'flock');
}

/**
 * Gives a range of a file its disk blocks, extending the file and keeping its content. A store into a
 * mapped hole on a full disk is a SIGBUS; this makes it an ordinary error, ahead of time.
 */
export function reserveBlocks(fd: number, offset: number, length: number): void {
  const { fallocate } = libc();
  const { EINTR, EOPNOTSUPP } = constants.errno;
  let errno = fallocate === null ? EOPNOTSUPP : EINTR;
  while (fallocate !== null && errno === EINTR) errno = fallocate(fd, offset, length);
  if (errno === EOPNOTSUPP) extendWithZeros(fd, offset + length);
  else if (errno !== 0) throw systemError(errno, 'posix_fallocate');
}

function extendWithZeros(fd: number, end: number): void {
  const zeros = Buffer.alloc(256 * 1024);
  for (let at = fstatSync(fd).size; at < end; ) {
    at += writeSync(fd, zeros, 0, Math.min(zeros.length, end - at), at);
  }
}
