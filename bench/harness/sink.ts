import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { countLines } from './line-counter.js';

export interface Sink {
  lines: number;
  bytes: number;
  port: number;
  /** Resolves once its connections have ended. */
  close(): Promise<unknown>;
}

/** A collector on loopback that only counts. */
export async function startSink(): Promise<Sink> {
  const sink = { lines: 0, bytes: 0 };
  const server = createServer((socket) => {
    // A broken connection shows as missing lines.
    socket.on('error', () => {});
    socket.on('data', (data) => {
      sink.lines += countLines(data);
      sink.bytes += data.length;
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(sink, {
    port: (server.address() as AddressInfo).port,
    close: () => new Promise((resolve) => server.close(resolve)),
  });
}
