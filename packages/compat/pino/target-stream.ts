import type { EventEmitter } from 'node:events';
import {
  BroadcastChannel,
  isMainThread,
  MessageChannel,
  type MessagePort,
  threadId,
  type Worker,
} from 'node:worker_threads';
import type { RecordWriter } from '../../record/index.js';
import { RingStream } from './ring-stream.js';
import type { News, Order, Stage, TargetData, TargetReply } from './target-protocol.js';
import { startThread } from './target-worker.js';
import type { TransportBaseOptions } from './types.js';

/**
 * A transport's module on a thread of its own, where it can block or crash without harm to other destinations.
 * Its lines still go through the ring: the drain thread makes them and passes them on.
 */
export class TargetStream extends RingStream {
  private readonly worker: Worker;
  private readonly control: MessagePort;
  private readonly flushes: ((error?: Error) => void)[] = [];
  private failure: Error | undefined;
  private starting = true;
  private held = false;
  private exited = false;
  /** The transport, for as long as somebody may be waiting for one of its events. */
  private readonly pinned = new Set<EventEmitter>();

  constructor(stages: readonly Stage[], options: NonNullable<TransportBaseOptions['worker']>, sync: boolean) {
    const channel = `ringlog.pino.${process.pid}.${threadId}.${process.hrtime.bigint()}`;
    const name = `pino transport ${stages.at(-1)?.target}`;
    super({ type: 'PinoTarget', name, channel }, sync);
    const { port1, port2 } = new MessageChannel();
    const directStreams = (['stdout', 'stderr'] as const).filter((stream) => !options[stream]);
    const ringlog: TargetData = {
      stages,
      channel,
      control: port2,
      autoEnd: options.autoEnd !== false,
      directStreams,
    };
    this.worker = startThread(stages, {
      name,
      ...options,
      // pino-abstract-transport looks for the inner `workerData`.
      workerData: { ...options.workerData, ringlog, workerData: { pinoWillSendConfig: true } },
      transferList: [...(options.transferList ?? []), port2],
    });
    this.worker.on('error', (error) => this.fail(error));
    this.worker.on('exit', () => this.afterExit(channel));
    this.control = port1.on('message', (news: News) => this.receive(news));
    this.control.unref();
    if (!isMainThread) process.on('exit', this.beforeOwnerExits);
  }

  /** The transport passes its `message` events to the target, and emits the target's events and errors. */
  override relayTo(transport: EventEmitter): void {
    super.relayTo(transport);
    transport.on('message', (message, transferList) => this.worker.postMessage(message, transferList));
    this.worker.on('message', (message) => {
      if (message?.code === 'EVENT')
        this.owner.emit(message.name, ...(Array.isArray(message.args) ? message.args : [message.args]));
    });
    this.adjust();
  }

  keepAlive(held: boolean): void {
    this.held = held;
    this.adjust();
  }

  override take(record: RecordWriter): void {
    super.take(record);
    if (this.sync) this.flushSync();
  }

  /** Also asks the target's stream to flush. */
  override flush(callback?: (error?: Error) => void): void {
    super.flush(() => {
      if (this.exited) return callback?.(this.failure);
      this.flushes.push(callback ?? (() => {}));
      this.order('flush');
    });
  }

  protected release(): void {
    if (!this.exited) this.order('end');
  }

  override end(): void {
    super.end();
    this.adjust();
  }

  /** A worker's own workers end with it, while the ring goes on. */
  private readonly beforeOwnerExits = (): void => {
    this.closeAppender();
    this.flushSync();
  };

  private order(order: Order): void {
    this.control.postMessage(order);
    this.adjust();
  }

  private receive(news: News): void {
    if (news.kind !== 'flushed') this.starting = false;
    const flushed = news.kind === 'flushed' ? this.flushes.shift() : undefined;
    this.adjust();
    if (news.kind === 'ready') this.emit('ready');
    else if (news.kind === 'failed') this.fail(news.error);
    else flushed?.(this.failure);
  }

  /** The thread keeps the process and the transport alive only while something is expected of it. */
  private adjust(): void {
    if (this.starting || this.held || this.ending || this.flushes.length > 0) {
      this.worker.ref();
      this.pinned.add(this.owner);
    } else {
      this.worker.unref();
      this.pinned.clear();
    }
  }

  private fail(error: Error): void {
    if (this.failure !== undefined) return;
    this.failure = error;
    this.complain(error);
  }

  private afterExit(channelName: string): void {
    const expected = this.ending;
    this.exited = true;
    process.off('exit', this.beforeOwnerExits);
    // A thread that was killed could not say so itself.
    const channel = new BroadcastChannel(channelName);
    if (!expected) channel.postMessage({ kind: 'gone' } satisfies TargetReply);
    channel.close();
    this.end();
    this.closed();
    for (const flushed of this.flushes.splice(0)) flushed(this.failure);
    if (!expected) this.fail(new Error('the worker thread exited'));
  }
}
