import { EventEmitter } from 'node:events';
import type { AppenderSettings } from '../../config/index.js';
import { Header, Level, type RecordWriter, Section } from '../../record/index.js';
import { Destination, LayoutHandle, type Runtime, runtime } from '../../runtime/index.js';
import { DIRECT, type Direct } from './direct.js';

/** Room in a record for what is not its text. */
const RECORD_OVERHEAD = 256;

/** Looks like a stream, and is an appender on the other side of the ring. */
export abstract class RingStream extends EventEmitter implements Direct {
  readonly [DIRECT]: Direct = this;
  destroyed = false;
  protected readonly runtime: Runtime = runtime();
  protected ending = false;
  private refused = false;
  protected destination: Destination | null = null;
  private verbatim: LayoutHandle | null = null;
  /** The transport that it is a branch of. A branch must not keep that from being collected. */
  private transport: WeakRef<EventEmitter> | null = null;

  /** With `sync`, each write returns only once it is out. */
  constructor(
    protected settings: AppenderSettings,
    readonly sync: boolean,
  ) {
    super();
  }

  get writable(): boolean {
    return !this.ending;
  }

  /** Who emits its errors. */
  protected get owner(): EventEmitter {
    return this.transport?.deref() ?? this;
  }

  relayTo(transport: EventEmitter): void {
    this.transport = new WeakRef(transport);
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
    const destination = this.destination ?? this.connect();
    destination.definition.writeTo(record);
    this.runtime.caller.publisher.publish(record, this.sync || destination.needsSync);
    record.position = end;
  }

  /** Sends finished text through the ring, in as many records as it needs. Back-pressure is the ring's. */
  write(data: string | Uint8Array): boolean {
    const text = typeof data === 'string' ? data : Buffer.from(data).toString();
    const { caller } = this.runtime;
    caller.catchUp();
    const most = Math.floor((caller.policy.settings.ring.maxEventSize - RECORD_OVERHEAD) / 3);
    this.verbatim ??= new LayoutHandle(this.runtime, { type: 'Verbatim' });
    const call = caller.acquire();
    if (call === null) return true;
    try {
      for (let start = 0, end = 0; start < text.length; start = end) {
        end = endOfPiece(text, start, most);
        // Its level is unknown, so it has one that a full ring never discards.
        call.begin(Level.Off, caller.interner.name(''), '');
        this.verbatim.definition.writeTo(call.record);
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
    this.destination = null;
  }

  /** Each event names its own layout. The destination's is for ringlog's notices. */
  protected connect(): Destination {
    this.destination = new Destination(this.runtime, { ...this.settings, layout: { type: 'JsonLayout' } });
    return this.destination;
  }

  private refuseOnce(): void {
    if (this.refused) return;
    this.refused = true;
    this.complain(new Error('events came after the end of the stream, and are not written'));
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
