import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  lchownSync,
  openSync,
  readlinkSync,
  readSync,
  realpathSync,
  type Stats,
  statSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { makeFolder } from '../../native/index.js';

const { O_CREAT, O_NONBLOCK = 0, O_WRONLY, W_OK } = constants;

/** As many as Linux follows. */
const MOST_LINKS = 40;
/** The links in such a folder stand for descriptors, and would follow a file that is renamed. */
const DESCRIPTOR_FOLDER = /^\/(dev|proc\/.+)\/fd$/;

/** Node's permission model has no `fsync`, and sets modes and owners by path only. */
export const PERMISSION_MODEL = 'permission' in process && process.permission !== undefined;

/** Opens a file, making it and its folders if need be. `mode` is exact for a new file: the umask is not applied. */
export function openCreating(path: string, flags: number, mode: number | undefined): number {
  try {
    return openSync(path, flags);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  }
  makeFolder(dirname(linkTarget(path)));
  const fd = openSync(path, flags | O_CREAT, mode);
  if (mode !== undefined) setMode(fd, path, mode);
  return fd;
}

/** Whether `openCreating` would work now. It creates nothing. */
export function canOpen(path: string): boolean {
  try {
    closeSync(openSync(path, O_WRONLY | O_NONBLOCK));
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ENOENT' && canCreate(linkTarget(path));
  }
}

function canCreate(path: string): boolean {
  try {
    accessSync(nearestExisting(dirname(path)), W_OK);
    return true;
  } catch {
    return false;
  }
}

/** The path itself, or else the closest of its ancestors that exists. */
export function nearestExisting(path: string): string {
  return statOf(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
}

/** Where a path leads through any symbolic links. Unlike with `realpath`, nothing has to exist there. */
export function linkTarget(path: string, links = 0): string {
  const folder = quietly(() => realpathSync(dirname(path))) ?? dirname(path);
  const follow = links < MOST_LINKS && !DESCRIPTOR_FOLDER.test(folder);
  const target = follow ? quietly(() => readlinkSync(path)) : undefined;
  return target === undefined ? join(folder, basename(path)) : linkTarget(resolve(folder, target), links + 1);
}

/** Gives a new file the group, owner and mode of another, each as far as the process may. */
export function copyPermissions(fd: number, path: string, from: Pick<Stats, 'uid' | 'gid' | 'mode'>): void {
  const setOwner = (uid: number, gid: number): void =>
    quietly(() => (PERMISSION_MODEL ? lchownSync(path, uid, gid) : fchownSync(fd, uid, gid)));
  setOwner(-1, from.gid);
  setMode(fd, path, from.mode & 0o777);
  setOwner(from.uid, -1);
}

/** Some file systems have no permissions to change. */
function setMode(fd: number, path: string, mode: number): void {
  quietly(() => (PERMISSION_MODEL ? chmodSync(path, mode) : fchmodSync(fd, mode)));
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

/** Says what an appender does about a fault. The result keeps the fault's code. */
export function explain(cause: unknown, consequence: string): Error {
  const { message, code } = cause as NodeJS.ErrnoException;
  return Object.assign(new Error(`${message}; ${consequence}`, { cause }), { code });
}

export const KEEPING_OLD_FILE = 'lines still go to the file that is open';
