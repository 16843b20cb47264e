import {
  BroadcastChannel,
  getEnvironmentData,
  isMainThread,
  type MessagePort,
  receiveMessageOnPort,
  setEnvironmentData,
} from 'node:worker_threads';
import { shareProgramStreams } from './program-stream.js';
import { isReplaced, offer } from './replaced-write.js';
import { writeDirectly } from './shared-stream.js';

/**
 * Process managers and test runners collect output by replacing `process.stdout.write`. That function lives
 * on the main thread, so Console appenders on other threads send it their text.
 */
const NAME = 'ringlog.streams';
/** How long the main thread waits for a full pipe, with text that the replacement turned out not to want. */
const PATIENCE_MS = 10_000;

/** The words that all threads share. Words 1 and 2 say whether the stream of that descriptor is replaced. */
enum Cell {
  Mail = 0,
  Listening = 3,
  /** How many letters are sent and not yet written. */
  InTransit = 4,
  Count = 5,
}

type Letter = readonly [fd: number, output: string | Uint8Array];

let channel: BroadcastChannel | null = null;
/** Set on the main thread, once a stream is replaced. */
let inbox: Int32Array | null = null;
/** Reports what a replacement threw, in one way whichever thread drains. */
let fail: (error: unknown) => void = () => {};
let collecting = false;
let patience = PATIENCE_MS;

/** Looks whether the streams are replaced. Returns true if this thread must call `collectRelayed` from now on. */
export function checkStreams(report: (error: unknown) => void): boolean {
  if (!isMainThread) return false;
  fail = report;
  shareProgramStreams();
  const cells = sharedCells() ?? new Int32Array(new SharedArrayBuffer(Cell.Count * 4));
  setEnvironmentData(NAME, cells);
  const replaced = [1, 2].map(isReplaced);
  if (replaced.includes(true) && Atomics.exchange(cells, Cell.Listening, 1) === 0) {
    inbox = cells;
    openChannel().onmessage = (event) => collect((event as { data: Letter }).data);
  }
  cells.set(replaced.map(Number), 1);
  return inbox !== null;
}

/** Writes what other threads have sent, without waiting for the event loop. Cheap when there is nothing. */
export function collectRelayed(): void {
  if (inbox !== null && inbox[Cell.Mail] !== 0 && !collecting) collect(undefined);
}

/** A Console appender's way to a replaced stream. */
export class StreamRelay {
  private readonly cells = sharedCells();
  private thrown: unknown = null;

  constructor(private readonly fd: number) {}

  /** It stays true while letters are in transit, because a write to the descriptor would overtake them. */
  get needed(): boolean {
    const { cells, fd } = this;
    return cells !== undefined && (fd === 1 || fd === 2) && (cells[fd] === 1 || cells[Cell.InTransit] > 0);
  }

  /** Returns how many bytes at the end of `output` were not taken, and belong on the descriptor. */
  send(output: string | Uint8Array): number {
    const cells = this.cells as Int32Array;
    if (isMainThread) {
      collectRelayed();
      try {
        return hand([this.fd, output], cells).length;
      } catch (error) {
        this.thrown = error;
        fail(error);
        throw error;
      }
    }
    Atomics.add(cells, Cell.InTransit, 1);
    openChannel().postMessage([this.fd, output]);
    Atomics.store(cells, Cell.Mail, 1);
    return 0;
  }

  hasReported(error: unknown): boolean {
    return error === this.thrown;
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
  const cells = inbox as Int32Array;
  const next = (): Letter | undefined => receiveMessageOnPort(channel as unknown as MessagePort)?.message;
  Atomics.store(cells, Cell.Mail, 0);
  collecting = true;
  for (let letter = first ?? next(); letter !== undefined; letter = next()) {
    try {
      const rest = hand(letter, cells);
      if (rest.length > 0) writeRest(letter[0], rest);
    } catch (error) {
      fail(error);
    }
    Atomics.sub(cells, Cell.InTransit, 1);
  }
  collecting = false;
}

/** Gives a letter to the replacement, and returns the part that belongs on the descriptor after all. */
function hand([fd, output]: Letter, cells: Int32Array): Buffer {
  const rest = offer(fd, output);
  if (rest.length > 0) cells[fd] = 0;
  return rest;
}

/** After a write that failed, the letters behind it do not each wait for the same pipe. */
function writeRest(fd: number, rest: Buffer): void {
  const allowed = patience;
  patience = 0;
  writeDirectly(fd, rest, allowed);
  patience = PATIENCE_MS;
}
