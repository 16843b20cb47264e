import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { ThreadLock } from '../../ring/index.js';
import { nap, TRY_AGAIN, writeError } from '../write.js';
import { Descriptor, identityOf } from './descriptor.js';

const NAME = 'ringlog.sharedStreams';
/** Only this much of an unfinished line is protected. Memory is taken as it is needed. */
const LONGEST_REST = 32 * 2 ** 20;

/** Who writes to a standard stream. */
export enum Writer {
  Appender,
  /** `process.stdout` or `process.stderr`. */
  Program,
  /** `writeDirectly`. */
  Direct,
}

enum Word {
  Lock,
  /** The part of `rest` that is still to be written. */
  Start,
  End,
  /** The index of the credit that grows as `rest` is written. */
  Owner,
  /** Takes the credit for a line that its writer has given up. */
  Nobody,
  /** For each writer and descriptor, how many of its next bytes are out already. */
  Credits,
  Count = Credits + 6,
}

interface StreamMemory {
  readonly words: Int32Array;
  readonly rest: SharedArrayBuffer;
}

export interface Output {
  /** Returns the bytes taken, or a negative error number. */
  write(bytes: Buffer, offset: number, length: number): number;
}

/** Where the line or record that is cut at `position` ends; `position` itself if it cuts none. */
export type EndOfLine = (bytes: Buffer, position: number) => number;

export const endOfTextLine: EndOfLine = (bytes, position) =>
  bytes.indexOf(0x0a, position - 1) + 1 || bytes.length;

/** Makes the memory for descriptors 1 and 2. Threads that this one starts from now on inherit it. */
export function prepareSharedStreams(): void {
  if (getEnvironmentData(NAME) !== undefined) return;
  const make = (): StreamMemory => ({
    words: new Int32Array(new SharedArrayBuffer(Word.Count * 4)),
    rest: new SharedArrayBuffer(0, { maxByteLength: LONGEST_REST }),
  });
  const [out, err] = [1, 2].map(identityOf);
  const first = make();
  setEnvironmentData(NAME, [first, out.dev === err.dev && out.ino === err.ino ? first : make()]);
}

/**
 * Keeps lines whole on a pipe, socket or terminal that several threads write to.
 *
 * A full pipe takes part of a line. Its writer then leaves the rest in shared memory, and whoever writes next
 * must write that first. So no thread waits for another's event loop, and the lock is never held during a nap.
 * The line's own writer notices nothing: it offers the rest again, and is told how much of it has gone out.
 */
export class SharedStream implements Output {
  private readonly words: Int32Array;
  private readonly lock: ThreadLock;
  private readonly credit: number;
  private rest: Buffer = Buffer.alloc(0);

  /** Null if the descriptor is not shared. */
  static of(fd: number, writer: Writer, output: Output, endOfLine: EndOfLine): SharedStream | null {
    const memory = (getEnvironmentData(NAME) as StreamMemory[] | undefined)?.[fd - 1];
    return memory === undefined ? null : new SharedStream(memory, fd, writer, output, endOfLine);
  }

  private constructor(
    private readonly memory: StreamMemory,
    fd: number,
    private readonly writer: Writer,
    private readonly output: Output,
    private readonly endOfLine: EndOfLine,
  ) {
    this.words = memory.words;
    this.lock = new ThreadLock(memory.words, Word.Lock);
    this.credit = Word.Credits + writer * 2 + fd - 1;
  }

  /** `continues` is false when these bytes do not follow on from this writer's last, as after it gave up a line. */
  write(bytes: Buffer, offset: number, length: number, continues = true): number {
    const { lock, words } = this;
    // A full stack can make a thread leave without unlocking.
    if (!lock.heldHere) {
      // The program's write must be as prompt as it is without a logger, because `process.exit` may be next.
      if (this.writer === Writer.Program) lock.acquire();
      else if (!lock.acquireSoon()) return TRY_AGAIN;
    }
    try {
      if (!continues) {
        words[this.credit] = 0;
        if (words[Word.Owner] === this.credit) words[Word.Owner] = Word.Nobody;
      }
      return this.writeInTurn(bytes, offset, length);
    } finally {
      lock.release();
    }
  }

  private writeInTurn(bytes: Buffer, offset: number, length: number): number {
    const { words } = this;
    const refusal = this.finishLine();
    const credited = Math.min(words[this.credit], length);
    words[this.credit] -= credited;
    if (credited > 0) return credited;
    if (refusal < 0) return refusal;
    const taken = this.output.write(bytes, offset, length);
    if (taken > 0 && taken < length) this.leave(bytes, offset + taken);
    return taken;
  }

  /** Returns 0 once no line is unfinished, or else a negative error number. */
  private finishLine(): number {
    const { words } = this;
    while (words[Word.Start] < words[Word.End]) {
      const start = words[Word.Start];
      const taken = this.output.write(this.restUpTo(words[Word.End]), start, words[Word.End] - start);
      if (taken <= 0) return taken || TRY_AGAIN;
      words[Word.Start] += taken;
      words[words[Word.Owner]] += taken;
    }
    return 0;
  }

  private leave(bytes: Buffer, position: number): void {
    const { words } = this;
    const length = Math.min(this.endOfLine(bytes, position) - position, LONGEST_REST);
    const rest = this.restUpTo(length);
    for (let i = 0; i < length; i++) rest[i] = bytes[position + i];
    // The thread may die between any two stores, so the one that makes the others count comes last.
    words[Word.End] = 0;
    words[Word.Start] = 0;
    words[Word.Owner] = this.credit;
    words[Word.End] = length;
  }

  private restUpTo(length: number): Buffer {
    if (this.rest.length < length) {
      const { rest } = this.memory;
      if (rest.byteLength < length) rest.grow(Math.min(length * 2, LONGEST_REST));
      this.rest = Buffer.from(rest, 0, rest.byteLength);
    }
    return this.rest;
  }
}

/** Writes to a standard stream without an appender. Throws when nothing is taken for about `patience` milliseconds. */
export function writeDirectly(fd: number, bytes: Buffer, patience: number): void {
  const descriptor = new Descriptor(fd);
  const shared =
    descriptor.kind === 'other' ? null : SharedStream.of(fd, Writer.Direct, descriptor, endOfTextLine);
  try {
    for (let sent = 0, deadline = now() + patience; sent < bytes.length; ) {
      const length = bytes.length - sent;
      const taken = shared?.write(bytes, sent, length, sent > 0) ?? descriptor.write(bytes, sent, length);
      if (taken > 0) {
        sent += taken;
        deadline = now() + patience;
      } else if (taken < 0 && taken !== TRY_AGAIN) throw writeError(taken);
      else if (now() >= deadline) throw writeError(TRY_AGAIN);
      else nap(1);
    }
  } finally {
    descriptor.reset();
  }
}

/** Fake timers leave `process.uptime` alone. */
function now(): number {
  return process.uptime() * 1000;
}
