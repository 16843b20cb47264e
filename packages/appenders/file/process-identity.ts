import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { loadModule } from '../../plugin/index.js';
import { quietly } from './files.js';

/** Names a process in a way that outlasts the reuse of its id. No part contains a dot or a dash. */
export interface ProcessIdentity {
  /** The machine, boot and container within which `pid` means something. */
  readonly scope: string;
  readonly pid: number;
  /** When it started, in the kernel's ticks; '0' where that cannot be read. */
  readonly started: string;
}

/** By how many seconds `ps` may understate the age of a process. */
const AGE_ERROR = 2;

let own: ProcessIdentity | undefined;

export function ownIdentity(): ProcessIdentity {
  own ??= { scope: ownScope(), pid: process.pid, started: kernelRecord(process.pid)?.started ?? '0' };
  return own;
}

/**
 * Whether a process of this one's scope still runs, given a time at which it did. Undefined if its id is in use
 * and there is no telling whether by the same process.
 */
export function isRunning({ pid, started }: ProcessIdentity, aliveAt: number): boolean | undefined {
  const record = kernelRecord(pid);
  if (record?.state === 'Z') return false;
  if (record && started !== '0') return record.started === started;
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return false;
  }
  // A process that started after `aliveAt` has only been given the same id.
  const since = Date.now() - aliveAt;
  if (pid === process.pid) return process.uptime() * 1000 >= since;
  const age = ageOf(pid);
  return age === undefined ? undefined : (age + AGE_ERROR) * 1000 >= since;
}

/** In seconds, by `ps`, which prints `[[days-]hours:]minutes:seconds`. */
function ageOf(pid: number): number | undefined {
  const text = quietly(() =>
    loadModule<typeof import('node:child_process')>('node:child_process').execFileSync(
      '/bin/ps',
      ['-o', 'etime=', '-p', String(pid)],
      { encoding: 'latin1', stdio: ['ignore', 'pipe', 'ignore'], timeout: 2000 },
    ),
  );
  const match = /^(?:(?:(\d+)-)?(\d+):)?(\d+):(\d+)$/.exec(text?.trim() ?? '');
  if (match === null) return undefined;
  const [days, hours, minutes, seconds] = match.slice(1).map((digits) => Number(digits ?? 0));
  return ((days * 24 + hours) * 60 + minutes) * 60 + seconds;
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
