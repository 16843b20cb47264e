import { fstatSync, openSync, writeSync } from 'node:fs';
import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';

/** The most that a pipe takes in one piece, whoever else writes to it. */
export const PIPE_BUF = process.platform === 'linux' ? 4096 : 512;

/** EAGAIN. libuv numbers errors as the system does, negated, except on Windows. */
export const TRY_AGAIN = process.platform === 'win32' ? -4088 : -constants.errno.EAGAIN;

/** One `write` call at the descriptor's own offset. Returns the bytes taken, or libuv's negative error number. */
export type Write = (fd: number, bytes: Buffer, offset: number, length: number) => number;

interface FsBinding {
  writeBuffer(...parameters: [number, Buffer, number, number, null, undefined, object]): number;
  open(path: string, flags: number, mode: number): number;
  fstat(...parameters: [number, false, undefined, object]): Float64Array | undefined;
}

/** Places in the array that the binding's `fstat` fills. */
enum Stat {
  Device = 0,
  Inode = 7,
}

/** The binding is private and aborts on arguments it does not expect, so each major version is tried first. */
const VERIFIED_NODE_VERSIONS = [20, 22, 24, 26];
const OPENS_BY_BINDING = parseInt(process.versions.node, 10) >= 26;

let binding: FsBinding | null | undefined;
const errorDetails = {};

/** `fs.writeSync` makes an object on each call. Where it can be had, this is the call beneath it, which makes none. */
export function systemWrite(): Write {
  return fsBinding() === null ? portableWrite : bindingWrite;
}

/** Whether a descriptor is open on this file. Like `systemWrite`, it makes no garbage where the binding can be had. */
export function isOpenOn(fd: number, file: { readonly dev: number; readonly ino: number }): boolean {
  try {
    const fs = fsBinding();
    if (fs === null) {
      const { dev, ino } = fstatSync(fd);
      return dev === file.dev && ino === file.ino;
    }
    const stats = fs.fstat(fd, false, undefined, errorDetails);
    return stats !== undefined && stats[Stat.Device] === file.dev && stats[Stat.Inode] === file.ino;
  } catch {
    return false;
  }
}

/** `fs.openSync` makes garbage on Node 26. Early releases of Node 20 give the call beneath it other arguments. */
export function systemOpen(path: string, flags: number): number {
  return OPENS_BY_BINDING
    ? (fsBinding()?.open(path, flags, 0) ?? openSync(path, flags))
    : openSync(path, flags);
}

function bindingWrite(fd: number, bytes: Buffer, offset: number, length: number): number {
  return (binding as FsBinding).writeBuffer(fd, bytes, offset, length, null, undefined, errorDetails);
}

function portableWrite(fd: number, bytes: Buffer, offset: number, length: number): number {
  try {
    return writeSync(fd, bytes, offset, length);
  } catch (error) {
    // Deno's errors have a code and no number.
    const { code, errno = errorNumberOf(code) } = error as NodeJS.ErrnoException;
    if (errno === undefined) throw error;
    return -Math.abs(errno);
  }
}

function errorNumberOf(code: string | undefined): number | undefined {
  return [...getSystemErrorMap()].find(([, [name]]) => name === code)?.[0];
}

function fsBinding(): FsBinding | null {
  if (binding === undefined) binding = loadBinding();
  return binding;
}

function loadBinding(): FsBinding | null {
  const { versions, noDeprecation } = process;
  if (versions.bun || versions.deno || !VERIFIED_NODE_VERSIONS.includes(parseInt(versions.node, 10)))
    return null;
  // Under --pending-deprecation `process.binding` warns. With --no-deprecation the flag is read-only.
  if (!noDeprecation) process.noDeprecation = true;
  try {
    const fs = (process as unknown as { binding(name: string): FsBinding }).binding('fs');
    return typeof fs.writeBuffer === 'function' && typeof fs.fstat === 'function' ? fs : null;
  } catch {
    // The permission model refuses bindings.
    return null;
  } finally {
    if (!noDeprecation) process.noDeprecation = noDeprecation;
  }
}

/** The error that `fs.writeSync` would have thrown for a negative result. */
export function writeError(errno: number): NodeJS.ErrnoException {
  const [code, text] = getSystemErrorMap().get(errno) ?? ['UNKNOWN', `system error ${-errno}`];
  return Object.assign(new Error(`${code}: ${text}, write`), { errno, code, syscall: 'write' });
}

let napCell: Int32Array | undefined;

export function nap(milliseconds: number): void {
  napCell ??= new Int32Array(new SharedArrayBuffer(4));
  Atomics.wait(napCell, 0, 0, milliseconds);
}
