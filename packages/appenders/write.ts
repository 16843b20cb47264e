import { writeSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';

/** One `write` call at the descriptor's own offset. Returns the bytes taken, or libuv's negative error number. */
export type Write = (fd: number, bytes: Buffer, offset: number, length: number) => number;

interface FsBinding {
  writeBuffer(...parameters: [number, Buffer, number, number, null, undefined, object]): number;
}

/** The binding is private and aborts on arguments it does not expect, so each major version is tried first. */
const VERIFIED_NODE_VERSIONS = [20, 22, 24, 26];

let chosen: Write | undefined;

/** `fs.writeSync` makes an object on each call. Where it can be had, this is the call beneath it, which makes none. */
export function systemWrite(): Write {
  chosen ??= bindingWrite() ?? portableWrite;
  return chosen;
}

function portableWrite(fd: number, bytes: Buffer, offset: number, length: number): number {
  try {
    return writeSync(fd, bytes, offset, length);
  } catch (error) {
    const { errno } = error as NodeJS.ErrnoException;
    if (errno === undefined) throw error;
    return -Math.abs(errno);
  }
}

function bindingWrite(): Write | null {
  const { versions, noDeprecation } = process;
  if (versions.bun || versions.deno || !VERIFIED_NODE_VERSIONS.includes(parseInt(versions.node, 10)))
    return null;
  // Under --pending-deprecation `process.binding` warns. With --no-deprecation the flag is read-only.
  if (!noDeprecation) process.noDeprecation = true;
  try {
    const binding = (process as unknown as { binding(name: string): FsBinding }).binding('fs');
    if (typeof binding.writeBuffer !== 'function') return null;
    const errorDetails = {};
    return (fd, bytes, offset, length) =>
      binding.writeBuffer(fd, bytes, offset, length, null, undefined, errorDetails);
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
