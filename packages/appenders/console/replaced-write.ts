import type { AsyncLocalStorage } from 'node:async_hooks';
import { loadModule } from '../../plugin/index.js';
import { streamOf, streamsMayExist } from './program-stream.js';
import { setTimeout } from './timers.js';

/**
 * A replaced `process.stdout.write` either collects output, and should get our lines, or routes it into the
 * logger, and must not. Only giving it a line tells which: a router answers with a log call, the echo.
 */
type Replacement = NodeJS.WriteStream['write'];

/** How long a new replacement is watched for an echo that comes later. Watching makes promises slower. */
const WATCH_MS = 1000;

const routers = new WeakSet<Replacement>();
const watched = new WeakSet<Replacement>();
/** Says which replacement the running code descends from; null while none is watched. */
let origin: AsyncLocalStorage<Replacement> | null = null;
/** The replacement that is being called with one of our lines. */
let called: Replacement | null = null;

/** Makes every logger look at the configuration on its next call, even at a disabled level, and so ask `isEcho`. */
let wakeLoggers = (): void => {};

export function wakeLoggersWith(wake: () => void): void {
  wakeLoggers = wake;
}

export function isReplaced(fd: number): boolean {
  if (!streamsMayExist()) return false;
  const stream = streamOf(fd);
  return stream.write !== Object.getPrototypeOf(stream).write && !routers.has(stream.write);
}

/** Ask before publishing an event. True means that it only repeats a line of ours, and must be left out. */
export function isEcho(): boolean {
  const router = called ?? origin?.getStore();
  if (router !== undefined) routers.add(router);
  // A later call may carry the program's own text as well, so it is published.
  return called !== null;
}

/** Writes a line at a time, because managers put a time stamp before each write. Returns the bytes not taken. */
export function offer(fd: number, output: string | Uint8Array): Buffer {
  const stream = streamOf(fd);
  const parts = typeof output === 'string' ? output.split(/(?<=\n)/) : [output];
  let taken = 0;
  while (taken < parts.length && !routers.has(stream.write) && call(stream, parts[taken])) taken++;
  return Buffer.concat(parts.slice(taken).map((part) => Buffer.from(part)));
}

/** Returns false if the line came back as an echo, unless the replacement also passed it to the real stream. */
function call(stream: NodeJS.WriteStream, line: string | Uint8Array): boolean {
  const { write, _write, writableLength } = stream;
  const outer = called;
  let passedOn = false;
  if (!watched.has(write)) watch(write);
  stream._write = (chunk, encoding, done) => {
    passedOn = true;
    _write.call(stream, chunk, encoding, done);
  };
  called = write;
  try {
    if (origin === null) stream.write(line);
    else origin.run(write, () => stream.write(line));
  } finally {
    called = outer;
    stream._write = _write;
  }
  return !routers.has(write) || passedOn || stream.writableLength > writableLength;
}

function watch(write: Replacement): void {
  watched.add(write);
  wakeLoggers();
  if (origin !== null) return;
  origin = new (loadModule<typeof import('node:async_hooks')>('node:async_hooks').AsyncLocalStorage)();
  setTimeout(() => {
    origin?.disable();
    origin = null;
  }, WATCH_MS).unref();
}
