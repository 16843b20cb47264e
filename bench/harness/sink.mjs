import { once } from 'node:events';
import { createServer } from 'node:net';
import { countLines } from './line-counter.mjs';

/** A collector on loopback that only counts. `close` resolves once its connections have ended. */
export async function startSink() {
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
    port: server.address().port,
    close: () => new Promise((resolve) => server.close(resolve)),
  });
}
