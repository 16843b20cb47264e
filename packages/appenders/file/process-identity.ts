import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { quietly } from './files.js';

/** Names a process in a way that outlasts the reuse of its id. No part contains a dot or a dash. */
export interface ProcessIdentity {
  /** The machine, boot and container within which `pid` means something. */
  readonly scope: string;
  readonly pid: number;
  /** When it started, in the kernel's ticks; '0' where that cannot be read. */
  readonly started: string;
}

let own: ProcessIdentity | undefined;

export function ownIdentity(): ProcessIdentity {
  own ??= { scope: ownScope(), pid: process.pid, started: kernelRecord(process.pid)?.started ?? '0' };
  return own;
}

/** For a process of this one's scope. */
export function isRunning({ pid, started }: ProcessIdentity): boolean {
  const record = kernelRecord(pid);
  if (record) return record.state !== 'Z' && (started === '0' || record.started === started);
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

function kernelRecord(pid: number): { state: string; started: string } | undefined {
  const text = readProc(`/proc/${pid}/stat`);
  // The command's name, in brackets, may hold anything. The state is field 3 and the start field 22.
  const fields = text?.slice(text.lastIndexOf(')') + 2).split(' ');
  return fields && { state: fields[0], started: fields[19] };
}

/** Undefined where there is no such file. A full descriptor table throws, since it would give a wrong identity. */
function readProc(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EMFILE' || code === 'ENFILE') throw error;
    return undefined;
  }
}

function ownScope(): string {
  const boot = readProc('/proc/sys/kernel/random/boot_id');
  const namespace = quietly(() => readlinkSync('/proc/self/ns/pid'));
  let hash = 0;
  for (const byte of Buffer.from(`${boot ?? hostname()}${namespace}`))
    hash = (Math.imul(hash, 31) + byte) >>> 0;
  return hash.toString(36);
}
