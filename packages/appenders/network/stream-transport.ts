import type { Socket } from 'node:net';
import { loadModule } from '../../plugin/index.js';
import type { Batch } from './backlog.js';
import type { TlsSettings } from './options.js';
import { tlsOptions } from './tls.js';
import { describeAddress, describeError, type Reporter, type Transport } from './transport.js';
import { pause, within } from './waiting.js';

export interface StreamSettings {
  readonly host: string;
  readonly port: number;
  /** Null for plain TCP. */
  readonly tls: TlsSettings | null;
  readonly connectTimeout: number;
  readonly writeTimeout: number;
}

/** In milliseconds. */
enum Time {
  ShortestProbation = 10,
  LongestProbation = 500,
  KeepAlive = 30_000,
}

/** TCP and TLS. A batch is settled once the operating system has all of it. */
export class StreamTransport implements Transport {
  readonly target: string;
  private socket: Socket | null = null;
  private attempting = false;

  constructor(
    private readonly settings: StreamSettings,
    private readonly reporter: Reporter,
  ) {
    this.target = describeAddress(settings.tls ? 'tls' : 'tcp', settings.host, settings.port);
  }

  async send(batch: Batch): Promise<void> {
    this.attempting = true;
    try {
      const socket = this.socket?.writable ? this.socket : await this.connect();
      await this.write(socket, batch.sink.bytes.subarray(0, batch.sink.position));
    } finally {
      this.attempting = false;
    }
  }

  async close(grace: number): Promise<void> {
    const socket = this.socket;
    if (socket?.writable && grace > 0) {
      await within(grace, new Promise((resolve) => socket.end().once('close', resolve)));
    }
    socket?.destroy();
  }

  private async connect(): Promise<Socket> {
    this.socket?.destroy();
    const socket = this.open();
    const started = performance.now();
    this.socket = socket;
    socket.on('error', (error) => {
      if (!this.attempting)
        this.reporter.warn(`the last events may not have arrived: ${describeError(error)}`);
    });
    // Unread input would hide the peer's close, and turn our own into a reset.
    socket.on('end', () => socket.destroy()).resume();
    await this.step(socket, this.settings.connectTimeout, 'connecting', (done) => {
      socket.once(this.settings.tls ? 'secureConnect' : 'connect', done);
    });
    socket.setNoDelay(true).setKeepAlive(true, Time.KeepAlive);
    // A proxy with nothing behind it, or a TLS 1.3 server that dislikes our certificate, accepts first and
    // hangs up a round trip later. Whatever was written in between would be lost without a trace.
    const roundTrips = performance.now() - started;
    await pause(Math.min(Math.max(roundTrips, Time.ShortestProbation), Time.LongestProbation));
    if (!socket.writable) throw failureOf(socket);
    return socket;
  }

  private open(): Socket {
    const { host, port, tls } = this.settings;
    const net = loadModule<typeof import('node:net')>('node:net');
    if (tls === null) return net.connect({ host, port });
    const servername = tls.servername ?? (net.isIP(host) ? undefined : host);
    return loadModule<typeof import('node:tls')>('node:tls').connect({
      ...tlsOptions(tls),
      host,
      port,
      servername,
    });
  }

  private write(socket: Socket, bytes: Buffer): Promise<void> {
    return this.step(socket, this.settings.writeTimeout, 'writing', (done) => {
      socket.write(bytes, (error) => {
        // A write that was cut short by `destroy` is called back without an error.
        if (!error && !socket.destroyed) done();
      });
    });
  }

  /** Runs `start`, and fails if the socket closes or the time runs out before it is done. */
  private step(
    socket: Socket,
    limit: number,
    doing: string,
    start: (done: () => void) => void,
  ): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => socket.destroy(new Error(`${doing} took over ${limit} ms`)), limit);
      const onClose = () => {
        clearTimeout(timer);
        reject(failureOf(socket));
      };
      socket.once('close', onClose);
      start(() => {
        clearTimeout(timer);
        socket.off('close', onClose);
        resolve();
      });
    });
  }
}

function failureOf(socket: Socket): Error {
  return socket.errored ?? new Error('the collector closed the connection');
}
