import type { Socket } from 'node:dgram';
import { loadModule } from '../../plugin/index.js';
import type { Batch } from './backlog.js';
import type { Splitter } from './datagrams.js';
import { describeAddress, describeError, type Reporter, type Transport } from './transport.js';
import { afterPoll, pause } from './waiting.js';

/** In milliseconds. */
enum Time {
  /** How long the first datagram of a socket is given to bounce. */
  Probation = 20,
  /** Datagrams are slow to send and never wait, so the thread is given back to the other appenders this often. */
  Slice = 5,
}

/**
 * UDP. An event is settled once the operating system has it. The socket is connected, so a host that
 * answers "port unreachable" makes the events wait instead of vanishing.
 */
export class DatagramTransport implements Transport {
  readonly target: string;
  private socket: Socket | null = null;
  private fault: Error | null = null;
  private proven = false;
  private closed = false;
  private sliceEnd = 0;

  constructor(
    private readonly host: string,
    private readonly port: number,
    private readonly split: Splitter,
    private readonly reporter: Reporter,
  ) {
    this.target = describeAddress('udp', host, port);
  }

  async send(batch: Batch): Promise<void> {
    try {
      if (performance.now() >= this.sliceEnd) {
        await afterPoll();
        this.sliceEnd = performance.now() + Time.Slice;
      }
      const socket = this.socket ?? (await this.connect());
      for (; batch.settled < batch.count; batch.settled++) {
        const event = batch.sink.bytes.subarray(batch.startOf(batch.settled), batch.endOf(batch.settled));
        if (await this.sendEvent(socket, event)) continue;
        this.reporter.refused(1, `an event of ${event.length} bytes is too large for UDP`);
      }
    } catch (error) {
      this.disconnect();
      throw error;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    this.disconnect();
  }

  /** False when the event is too large. */
  private async sendEvent(socket: Socket, event: Buffer): Promise<boolean> {
    const datagrams = this.split(event);
    if (datagrams === null) return false;
    for (const parts of datagrams) {
      const error = await new Promise<NodeJS.ErrnoException | null>((resolve) => socket.send(parts, resolve));
      if (error?.code === 'EMSGSIZE') return false;
      if (error) throw error;
    }
    if (!this.proven) await pause(Time.Probation);
    if (this.socket !== socket) throw this.fault ?? new Error('the socket was closed');
    this.proven = true;
    return true;
  }

  private async connect(): Promise<Socket> {
    const dns = loadModule<typeof import('node:dns')>('node:dns');
    const found = await dns.promises.lookup(this.host, { all: true });
    if (this.closed) throw new Error('the socket was closed');
    // Nothing tells which of a host's addresses is listened on, and collectors mostly take IPv4.
    const { address, family } = found.find((entry) => entry.family === 4) ?? found[0];
    const dgram = loadModule<typeof import('node:dgram')>('node:dgram');
    const socket = dgram.createSocket(family === 4 ? 'udp4' : 'udp6');
    this.socket = socket;
    this.fault = null;
    this.proven = false;
    socket.on('error', (error) => {
      if (this.proven) this.reporter.warn(`the last events may not have arrived: ${describeError(error)}`);
      this.fault = error;
      this.disconnect();
    });
    return new Promise((resolve, reject) => {
      socket.once('close', () => reject(this.fault ?? new Error('the socket was closed')));
      socket.once('connect', () => resolve(socket));
      socket.connect(this.port, address);
    });
  }

  private disconnect(): void {
    this.socket?.close();
    this.socket = null;
  }
}
