import { closeSync, fstatSync, type Stats } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import type { AppenderContext } from '../appender.js';
import type { Checkpoint, HeldDescriptor } from '../checkpoint.js';
import { quietly } from './files.js';

/**
 * One instance's hold on a descriptor that all instances of an appender use. The process may be unable to open
 * the file a second time, having dropped its privileges or filled its descriptor table, so the descriptor passes
 * from instance to instance through the checkpoint.
 *
 * Node closes the descriptors that a worker opened when the worker ends. Those stay private to their instance.
 */
export class SharedDescriptor {
  current: HeldDescriptor | null = null;
  /** Whether `current` came from the checkpoint or went into it, so that any instance may close it. */
  shared = false;
  private readonly mayShare: boolean;

  constructor(
    context: AppenderContext,
    private readonly checkpoint: Checkpoint,
    private readonly slot: 'held' | 'heldMark' | 'heldLock',
  ) {
    this.mayShare = context.keepsDescriptors && !context.recovering;
    if (context.recovering) checkpoint[slot] = null;
  }

  /** Takes up what other instances have opened or closed. Returns whether `current` has changed. */
  catchUp(): boolean {
    let noted = this.checkpoint[this.slot];
    if (this.shared && noted?.fd === this.current?.fd && isSameFile(noted, this.current)) return false;
    if (noted !== null && !isSameFile(statsOf(noted), noted)) {
      this.checkpoint[this.slot] = null;
      closeFromAnyThread(noted);
      noted = null;
    }
    if (noted === null && !this.shared) return false;
    this.detach();
    this.current = noted;
    this.shared = noted !== null;
    return true;
  }

  /** Takes over a descriptor that this thread has just opened, and closes the one before it. */
  replace(fd: number): HeldDescriptor {
    const { dev, ino } = fstatSync(fd);
    const next = { fd, dev, ino };
    // If the program has closed the old descriptor, its number may be the new one's.
    const old = this.current?.fd === fd ? null : this.current;
    if (old !== null && this.shared && !this.mayShare && isSameFile(old, next) && isOpen(old)) {
      closeSync(fd);
      return old;
    }
    this.checkpoint[this.slot] = this.mayShare ? next : null;
    this.current = next;
    this.shared = this.mayShare;
    if (old !== null) closeFromAnyThread(old);
    return next;
  }

  /** Closes the descriptor for all instances. */
  close(): void {
    this.catchUp();
    this.checkpoint[this.slot] = null;
    this.shared = false;
    this.detach();
  }

  /** Closes a private descriptor, and leaves a shared one to the other instances. */
  detach(): void {
    if (this.current !== null && !this.shared) closeFromAnyThread(this.current);
    this.current = null;
    this.shared = false;
  }
}

type FileIdentity = Pick<HeldDescriptor, 'dev' | 'ino'>;

export function isSameFile(one?: FileIdentity | null, other?: FileIdentity | null): boolean {
  return !!one && !!other && one.ino === other.ino && one.dev === other.dev;
}

/** Whether the file has no name left, so that nobody could read what is written to it. */
export function isDeleted(held: HeldDescriptor): boolean {
  return statsOf(held)?.nlink === 0;
}

function statsOf({ fd }: HeldDescriptor): Stats | undefined {
  return quietly(() => fstatSync(fd));
}

/** False if the number is free, or another file's by now. A stale NFS handle cannot be examined, but is open. */
function isOpen(held: HeldDescriptor): boolean {
  try {
    return isSameFile(fstatSync(held.fd), held);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EBADF';
  }
}

/**
 * Does nothing if the number has become another file's. A worker warns when it closes a descriptor that it did not
 * open, and does so within the call, through `emitWarning`.
 */
function closeFromAnyThread(held: HeldDescriptor): void {
  if (!isOpen(held)) return;
  const { emitWarning } = process;
  if (!isMainThread) process.emitWarning = () => {};
  quietly(() => closeSync(held.fd));
  if (!isMainThread) process.emitWarning = emitWarning;
}
