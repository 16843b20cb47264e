import { EventEmitter } from 'node:events';
import type { AppenderSettings } from '../../config/index.js';
import { Header, Level, type RecordWriter, Section } from '../../record/index.js';
import { Destination, type Runtime, runtime } from '../../runtime/index.js';
import { DIRECT, type Direct } from './direct.js';

/** Room in a record for what is not its text. */
const RECORD_OVERHEAD = 256;

/** Looks like a stream, and is an appender on the other side of the ring. */
export abstract class RingStream extends EventEmitter implements Direct {
  readonly [DIRECT]: Direct = this;
  destroyed = false;
  /** Who emits its errors: itself, or the transport that it is a branch of. */
  protected owner: EventEmitter = this;
  protected readonly runtime: Runtime = runtime();
  protected ending = false;
  private refused = false;
  private destination: Destination | null = null;

  /** With `sync`, each write returns only once it is out. */
  constructor(
    private settings: AppenderSettings,
    readonly sync: boolean,
  ) {
    super();
  }

  get writable(): boolean {
    return !this.ending;
  }

  relayTo(owner: EventEmitter): void {
    this.owner = owner;
  }

  takesRecords(): boolean {
    return this.write === RingStream.prototype.write;
  }

  take(record: RecordWriter): void {
    const end = record.position;
    if (this.ending) {
      this.refuseOnce();
      return;
    }
    (this.destination ?? this.connect()).address(record);
    this.runtime.publish(record, this.sync);
    record.position = end;
  }

  /** Sends finished text through the ring, in as many records as it needs. Back-pressure is the ring's. */
  write(data: string | Uint8Array): boolean {
    const text = typeof data === 'string' ? data : Buffer.from(data).toString();
    const { caller } = this.runtime;
    caller.catchUp();
    const most = Math.floor((caller.policy.settings.ring.maxEventSize - RECORD_OVERHEAD) / 3);
    const call = caller.acquire();
    if (call === null) return true;
    try {
      for (let start = 0, end = 0; start < text.length; start = end) {
        end = endOfPiece(text, start, most);
        // Its level is unknown, so it has one that a full ring never discards.
        call.begin(Level.Off, caller.interner.name(''), '');
        call.record.headerText(Header.Message, Section.Message, 0, text.slice(start, end));
        this.take(call.record);
      }
    } finally {
      caller.release();
    }
    return true;
  }

  flush(callback?: (error?: Error) => void): void {
    if (callback !== undefined && typeof callback !== 'function')
      throw new Error('flush cb must be a function');
    void this.runtime.flush().then(() => callback && process.nextTick(callback));
  }

  flushSync(): void {
    this.runtime.flushSync();
  }

  /** Later events are refused, with one error. */
  end(): void {
    if (this.ending) return;
    this.ending = true;
    this.closeAppender();
    void this.runtime.flush().then(() => this.release());
  }

  /** Like `end`: what is in the ring is still written. */
  destroy(): void {
    this.end();
  }

  /** Called once all is written after `end`. It must lead to `closed`. */
  protected abstract release(): void;

  /** An `error` event if the owner has a listener, or else a report: the process goes on. */
  protected complain(error: Error): void {
    const { owner } = this;
    if (owner.listenerCount('error') > 0) process.nextTick(() => owner.emit('error', error));
    else this.runtime.report(String(this.settings.name ?? this.settings.fileName), error);
  }

  protected closed(): void {
    this.destroyed = true;
    process.nextTick(() => {
      this.emit('finish');
      this.emit('close');
    });
  }

  /** After the events so far. A later event opens it again. */
  protected closeAppender(): void {
    this.destination?.close();
  }

  /** Opens the appender again after the events so far, with these settings. */
  protected restart(settings: AppenderSettings): void {
    if (JSON.stringify(settings) === JSON.stringify(this.settings)) this.destination?.reopen();
    else {
      this.destination?.close();
      this.destination = null;
      this.settings = settings;
    }
  }

  private refuseOnce(): void {
    if (this.refused) return;
    this.refused = true;
    this.complain(new Error('events came after the end of the stream, and are not written'));
  }

  /** Not before the first event, so that a logger that stays silent starts nothing. */
  private connect(): Destination {
    this.destination = new Destination(this.runtime, { ...this.settings, layout: { type: 'PinoLayout' } });
    return this.destination;
  }
}

/** Prefers the end of a line, and never parts a surrogate pair. */
function endOfPiece(text: string, start: number, most: number): number {
  const limit = start + most;
  if (limit >= text.length) return text.length;
  const lineEnd = text.slice(start, limit).lastIndexOf('\n');
  if (lineEnd >= 0) return start + lineEnd + 1;
  return (text.codePointAt(limit - 1) as number) > 0xffff ? limit - 1 : limit;
}
