import { existsSync, fstatSync, ftruncateSync, openSync, readlinkSync, statSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isMainThread, threadId } from 'node:worker_threads';

/**
 * A token is one non-zero word that names a thread and says how to prove that it has ended.
 * The proof needs no event loop, and a thread that is only slow or frozen never fails it.
 */
enum Proof {
  /** The main thread, or a thread that found no way: always taken for alive. */
  None = 0,
  /** Linux lists the thread under /proc. */
  Task = 1,
  /** Node closes a worker's descriptors when it ends. This one is a nameless file of a telling size. */
  Descriptor = 2,
}

const PROOF_BITS = 2;
const DESCRIPTOR_BITS = 18;
const SIZE_BASE = 770_000;

/** A thread has one token, whichever copy of this code asks: the drain thread runs a copy of its own. */
const TOKEN = Symbol.for('ringlog.threadToken');

let token = 0;

export function threadToken(): number {
  token ||= sharedToken();
  return token;
}

function sharedToken(): number {
  if (!(TOKEN in globalThis)) {
    const provable = isMainThread ? 0 : taskToken() || descriptorToken();
    Object.defineProperty(globalThis, TOKEN, {
      value: provable || ((threadId + 1) << PROOF_BITS) | Proof.None,
    });
  }
  return (globalThis as Record<symbol, unknown>)[TOKEN] as number;
}

/** Allocates, so call it only after a wait. */
export function isAlive(thread: number): boolean {
  const proof = thread & ((1 << PROOF_BITS) - 1);
  const payload = thread >> PROOF_BITS;
  try {
    if (proof === Proof.Task) statSync(`/proc/self/task/${payload}`);
    if (proof !== Proof.Descriptor) return true;
    return (
      fstatSync(payload & ((1 << DESCRIPTOR_BITS) - 1)).size === SIZE_BASE + (payload >> DESCRIPTOR_BITS)
    );
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    // After a chroot every thread is missing from /proc, which proves nothing.
    return code === 'ENOENT' ? !existsSync('/proc/thread-self') : code !== 'EBADF';
  }
}

/** Whether the system lists threads, so that the proof of a thread's death needs no descriptor. */
export function listsThreads(): boolean {
  return taskToken() !== 0;
}

function taskToken(): number {
  try {
    return (Number(readlinkSync('/proc/thread-self').split('/').pop()) << PROOF_BITS) | Proof.Task;
  } catch {
    return 0;
  }
}

/** For systems without /proc. */
export function descriptorToken(): number {
  try {
    const path = join(tmpdir(), `ringlog-${process.pid}-${threadId}-${Math.random().toString(36).slice(2)}`);
    const descriptor = openSync(path, 'wx', 0o600);
    unlinkSync(path);
    const mark = threadId & 0x7ff;
    ftruncateSync(descriptor, SIZE_BASE + mark);
    if (descriptor >> DESCRIPTOR_BITS !== 0) return 0;
    return (((mark << DESCRIPTOR_BITS) | descriptor) << PROOF_BITS) | Proof.Descriptor;
  } catch {
    return 0;
  }
}
