import { systemWrite, TRY_AGAIN, writeError } from '../write.js';
import { endOfTextLine, prepareSharedStreams, SharedStream, Writer } from './shared-stream.js';
import { setImmediate, setTimeout } from './timers.js';

enum Retry {
  /** A reader that is merely behind frees room within microseconds, so the first retries wait for no timer. */
  Eager = 64,
  LongestPause = 32,
}

type Callback = (error?: Error | null) => void;

let watching = false;

export function streamOf(fd: number): NodeJS.WriteStream {
  return fd === 1 ? process.stdout : process.stderr;
}

/** Reading `process.stdout` creates it, which takes milliseconds. Until one of these modules is loaded nobody has. */
export function streamsMayExist(): boolean {
  const { moduleLoadList } = process as { moduleLoadList?: string[] };
  return moduleLoadList?.some((name) => /[ /](net|sync_write_stream)$/.test(name)) !== false;
}

/** Makes `process.stdout` and `process.stderr` take turns with the appenders. For the main thread. */
export function shareProgramStreams(): void {
  // Windows writes a pipe's lines whole by blocking, and other runtimes build their streams differently.
  if (watching || process.platform === 'win32' || process.versions.bun || process.versions.deno) return;
  watching = true;
  prepareSharedStreams();
  const exist = streamsMayExist();
  for (const fd of [1, 2]) {
    if (exist) share(streamOf(fd), fd);
    else shareOnFirstUse(fd);
  }
}

function shareOnFirstUse(fd: number): void {
  const name = fd === 1 ? 'stdout' : 'stderr';
  const original = Object.getOwnPropertyDescriptor(process, name);
  if (original?.get === undefined) return;
  const create = original.get;
  Reflect.defineProperty(process, name, { ...original, get: () => share(create.call(process), fd) });
}

/**
 * Node hands what a full pipe refuses to libuv, which writes it at some later turn of the event loop, whatever
 * else is half written then. This does the same work through a `SharedStream`. Like Node, it blocks only if
 * the descriptor is a blocking one, and the stream's buffering, order and `write` method stay Node's.
 */
function share(stream: NodeJS.WriteStream, fd: number): NodeJS.WriteStream {
  const { _type: type } = stream as { _type?: string };
  if ((type !== 'pipe' && type !== 'tty') || Object.hasOwn(stream, '_write')) return stream;
  const write = systemWrite();
  const output = {
    write: (bytes: Buffer, offset: number, length: number) => write(fd, bytes, offset, length),
  };
  const shared = SharedStream.of(fd, Writer.Program, output, endOfTextLine) as SharedStream;
  let dispatched = stream.bytesWritten;

  const send = (bytes: Buffer, offset: number, refusals: number, done: Callback): void => {
    let sent = offset;
    let result = 0;
    while (sent < bytes.length) {
      result = shared.write(bytes, sent, bytes.length - sent, sent > 0);
      if (result <= 0) break;
      sent += result;
    }
    const tries = sent > offset ? 0 : refusals + 1;
    if (sent === bytes.length) done();
    else if (result < 0 && result !== TRY_AGAIN) done(streamError(result));
    else if (tries < Retry.Eager) setImmediate(send, bytes, sent, tries, done);
    else setTimeout(send, Math.min(tries - Retry.Eager + 1, Retry.LongestPause), bytes, sent, tries, done);
  };
  const start = (bytes: Buffer, done: Callback): void => {
    dispatched += bytes.length;
    send(bytes, 0, 0, done);
  };

  stream._write = (chunk, encoding, done) => start(toBytes({ chunk, encoding }), done);
  stream._writev = (chunks, done) => start(Buffer.concat(chunks.map(toBytes)), done);
  // `bytesWritten` is computed from this, which Node would ask of libuv.
  Object.defineProperty(stream, '_bytesDispatched', { get: () => dispatched, configurable: true });
  return stream;
}

function toBytes({ chunk, encoding }: { chunk: string | Buffer; encoding: BufferEncoding }): Buffer {
  return typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;
}

/** Worded as Node's streams word it, such as "write EPIPE". */
function streamError(errno: number): Error {
  const error = writeError(errno);
  return Object.assign(new Error(`write ${error.code}`), error);
}
