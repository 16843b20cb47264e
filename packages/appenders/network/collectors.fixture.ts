import { execFileSync } from 'node:child_process';
import dgram from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import tls from 'node:tls';
import { gunzipSync } from 'node:zlib';
import { onTestFinished, vi } from 'vitest';

export const HOST = '127.0.0.1';

export const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 5 });

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'ringlog-network-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Listens on loopback until the test ends. `stop` and `start` keep the port. */
async function serve(server) {
  const sockets = new Set<net.Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  const control = {
    port: 0,
    sockets,
    async start() {
      await once(server.listen(control.port, HOST), 'listening');
      control.port = server.address().port;
    },
    async stop() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  await control.start();
  onTestFinished(control.stop);
  return control;
}

/** A TCP server, or with `secure` a TLS one, that keeps what it gets. */
export async function streamCollector({ secure = null, onConnection = (_socket) => {} } = {}) {
  const chunks: Buffer[] = [];
  const accept = (socket) => {
    socket.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
    onConnection(socket);
  };
  const control = await serve(secure ? tls.createServer(secure, accept) : net.createServer(accept));
  const bytes = () => Buffer.concat(chunks);
  return Object.assign(control, { bytes, lines: () => bytes().toString().split('\n').slice(0, -1) });
}

export async function datagramCollector() {
  let socket;
  const control = {
    port: 0,
    datagrams: [] as Buffer[],
    async start() {
      socket = dgram.createSocket({ type: 'udp4', recvBufferSize: 4 << 20 });
      socket.on('message', (datagram) => control.datagrams.push(datagram));
      await once(socket.bind(control.port, HOST), 'listening');
      control.port = socket.address().port;
    },
    async stop() {
      if (socket) await once(socket.close(), 'close');
      socket = null;
    },
  };
  await control.start();
  onTestFinished(control.stop);
  return control;
}

/** An HTTP server that keeps its requests. `answer` gets the response and the request's index. */
export async function httpCollector({ secure = null, answer = (response, _index) => response.end() } = {}) {
  const requests: any[] = [];
  const accept = async (request, response) => {
    const raw = Buffer.concat(await request.toArray().catch(() => []));
    if (!request.complete) return;
    const body = request.headers['content-encoding'] === 'gzip' ? gunzipSync(raw) : raw;
    requests.push({ url: request.url, headers: request.headers, body, at: performance.now() });
    answer(response, requests.length - 1);
  };
  const control = await serve(secure ? https.createServer(secure, accept) : http.createServer(accept));
  const origin = `${secure ? 'https' : 'http'}://${HOST}:${control.port}`;
  return Object.assign(control, { requests, origin, endpoint: `${origin}/v1/logs` });
}

/** The log records of OTLP/JSON requests. */
export function recordsOf(requests) {
  return requests
    .flatMap(({ body }) => JSON.parse(body).resourceLogs)
    .flatMap(({ scopeLogs }) => scopeLogs)
    .flatMap(({ logRecords }) => logRecords);
}

/** A self-signed certificate, which is thus its own authority. */
export function makeCertificate({ names = `IP:${HOST}`, passphrase = '' } = {}) {
  const folder = temporaryFolder();
  const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -days 2 -subj /CN=test'.split(' ');
  const protection = passphrase ? ['-passout', `pass:${passphrase}`] : ['-nodes'];
  const files = ['-addext', `subjectAltName=${names}`, '-keyout', keyFile, '-out', certFile];
  execFileSync('openssl', [...request, ...protection, ...files], { stdio: 'pipe' });
  return { certFile, keyFile, cert: readFileSync(certFile), key: readFileSync(keyFile) };
}

/** Splits a stream by RFC 6587's octet counting; an unfinished frame is left out. */
export function octetFrames(bytes: Buffer): string[] {
  const frames: string[] = [];
  for (let at = 0; bytes.includes(' ', at); ) {
    const space = bytes.indexOf(' ', at);
    const digits = bytes.toString('latin1', at, space);
    if (!/^[1-9]\d*$/.test(digits)) throw new Error(`bad frame length "${digits}"`);
    at = space + 1 + Number(digits);
    if (at <= bytes.length) frames.push(bytes.toString('utf8', space + 1, at));
  }
  return frames;
}
