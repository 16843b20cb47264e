import {
  BroadcastChannel,
  getEnvironmentData,
  isMainThread,
  type MessagePort,
  receiveMessageOnPort,
  setEnvironmentData,
} from 'node:worker_threads';

/**
 * Process managers and test runners collect output by replacing `process.stdout.write`. That function lives
 * on the main thread, so Console appenders on other threads send it their text.
 */
const NAME = 'ringlog.streams';

/** The words that all threads share. Words 1 and 2 say whether the stream of that descriptor is replaced. */
enum Cell {
  Mail = 0,
  Listening = 3,
  Count = 4,
}

type Letter = readonly [fd: number, output: string | Uint8Array];

let channel: BroadcastChannel | null = null;
/** Set on the main thread, once a stream is replaced. */
let inbox: { readonly cells: Int32Array; readonly fail: (error: unknown) => void } | null = null;
let collecting = false;

/** Looks whether the streams are replaced. Returns true if this thread must call `collectRelayed` from now on. */
export function checkStreams(fail: (error: unknown) => void): boolean {
  if (!isMainThread) return false;
  const cells = sharedCells() ?? new Int32Array(new SharedArrayBuffer(Cell.Count * 4));
  setEnvironmentData(NAME, cells);
  const replaced = [1, 2].map(isReplaced);
  if (replaced.includes(true) && Atomics.exchange(cells, Cell.Listening, 1) === 0) {
    inbox = { cells, fail };
    openChannel().onmessage = (event) => collect((event as { data: Letter }).data);
  }
  cells.set(replaced.map(Number), 1);
  return inbox !== null;
}

/** Writes what other threads have sent, without waiting for the event loop. Cheap when there is nothing. */
export function collectRelayed(): void {
  if (inbox !== null && inbox.cells[Cell.Mail] !== 0 && !collecting) collect(undefined);
}

/** A Console appender's way to a replaced stream. */
export class StreamRelay {
  private readonly cells = sharedCells();

  constructor(private readonly fd: number) {}

  get needed(): boolean {
    return (this.fd === 1 || this.fd === 2) && this.cells?.[this.fd] === 1;
  }

  send(output: string | Uint8Array): void {
    if (isMainThread) {
      collectRelayed();
      write([this.fd, output]);
    } else {
      openChannel().postMessage([this.fd, output]);
      Atomics.store(this.cells as Int32Array, Cell.Mail, 1);
    }
  }
}

function sharedCells(): Int32Array | undefined {
  return getEnvironmentData(NAME) as Int32Array | undefined;
}

function openChannel(): BroadcastChannel {
  channel ??= new BroadcastChannel(NAME).unref();
  return channel;
}

function collect(first: Letter | undefined): void {
  const { cells, fail } = inbox as NonNullable<typeof inbox>;
  const next = (): Letter | undefined => receiveMessageOnPort(channel as unknown as MessagePort)?.message;
  Atomics.store(cells, Cell.Mail, 0);
  collecting = true;
  for (let letter = first ?? next(); letter !== undefined; letter = next()) {
    try {
      write(letter);
    } catch (error) {
      fail(error);
    }
  }
  collecting = false;
}

/** A line at a time, because managers put a time stamp before each write. */
function write([fd, output]: Letter): void {
  const stream = streamOf(fd);
  for (const part of typeof output === 'string' ? output.split(/(?<=\n)/) : [output]) stream.write(part);
}

function streamOf(fd: number): NodeJS.WriteStream {
  return fd === 1 ? process.stdout : process.stderr;
}

function isReplaced(fd: number): boolean {
  // Reading `process.stdout` creates it, which takes milliseconds. Until one of these is loaded nobody has.
  const { moduleLoadList } = process as { moduleLoadList?: string[] };
  if (moduleLoadList?.some((name) => /[ /](net|sync_write_stream)$/.test(name)) === false) return false;
  const stream = streamOf(fd);
  return stream.write !== Object.getPrototypeOf(stream).write;
}
