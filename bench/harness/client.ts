import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const CONNECTIONS = 16;
/** A browser's request, as it comes through a proxy. */
const REQUEST = Buffer.from(
  [
    'GET /users/42?full=1 HTTP/1.1',
    'Host: shop.example',
    'User-Agent: Mozilla/5.0 (X11; Linux x86_64) Gecko/20100101 Firefox/130.0',
    'Accept: application/json',
    'Accept-Encoding: gzip, br',
    'Authorization: Bearer dummy',
    'X-Forwarded-For: 192.0.2.7',
    '\r\n',
  ].join('\r\n'),
);
/** Every answer ends in a flat JSON object, and has no other closing brace. */
const END_OF_ANSWER = '}'.charCodeAt(0);

interface Connection {
  socket: Socket;
  /** When each request that is not yet answered was sent. */
  sentAt: number[];
}

/** Loads one server on loopback. It parses no HTTP, so as to leave the cores to the server. */
export class Client {
  private readonly connections: Connection[];
  private answered: (connection: Connection, micros: number) => void = () => {};

  static async connect(port: number): Promise<Client> {
    const sockets = Array.from({ length: CONNECTIONS }, () =>
      connect({ host: '127.0.0.1', port, noDelay: true }),
    );
    // A connection breaks only when its server ends, and the server's process reports that.
    for (const socket of sockets) socket.on('error', () => {});
    await Promise.all(sockets.map((socket) => once(socket, 'connect')));
    return new Client(sockets);
  }

  private constructor(sockets: Socket[]) {
    this.connections = sockets.map((socket) => ({ socket, sentAt: [] }));
    for (const connection of this.connections)
      connection.socket.on('data', (data) => this.read(connection, data));
  }

  /** Sends `count` requests, each as soon as a connection is free, and waits for the answers. */
  flatOut(count: number): Promise<void> {
    const first = this.connections.slice(0, count);
    let unsent = count - first.length;
    let unanswered = count;
    return new Promise((resolve) => {
      this.answered = (connection) => {
        if (unsent-- > 0) this.send(connection);
        if (--unanswered === 0) resolve();
      };
      for (const connection of first) this.send(connection);
    });
  }

  /**
   * Sends `count` requests at `rate` a second, and returns each one's microseconds until its answer.
   * It never waits for an answer before sending, so a pause of the server counts against every request during it.
   */
  async paced(count: number, rate: number): Promise<number[]> {
    const times: number[] = [];
    const finished = new Promise<void>((resolve) => {
      this.answered = (_, micros) => {
        if (times.push(micros) === count) resolve();
      };
    });
    const start = performance.now();
    for (let sent = 0; sent < count; ) {
      await sleep(1);
      const due = Math.min(count, ((performance.now() - start) * rate) / 1e3);
      while (sent < due) this.send(this.connections[sent++ % CONNECTIONS]);
    }
    await finished;
    return times;
  }

  close(): void {
    for (const { socket } of this.connections) socket.destroy();
  }

  private send({ socket, sentAt }: Connection): void {
    sentAt.push(performance.now());
    socket.write(REQUEST);
  }

  private read(connection: Connection, data: Buffer): void {
    const now = performance.now();
    for (let at = data.indexOf(END_OF_ANSWER); at >= 0; at = data.indexOf(END_OF_ANSWER, at + 1)) {
      this.answered(connection, (now - (connection.sentAt.shift() as number)) * 1e3);
    }
  }
}
