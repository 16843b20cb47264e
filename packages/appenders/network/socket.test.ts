import { randomBytes } from 'node:crypto';
import { gunzipSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { describeSettings, loadConfiguration, resolveAppender } from '../../config/index.js';
import { ByteSink } from '../../layouts/index.js';
import { CHECKPOINT_BYTES } from '../index.js';
import { numbered, openAppender } from './appender.fixture.js';
import {
  datagramCollector,
  HOST,
  makeCertificate,
  octetFrames,
  streamCollector,
  until,
} from './collectors.fixture.js';
import { framed } from './framing.js';

const layout = { type: 'PatternLayout', pattern: '%m%n' };
const open = ({ port }, options = {}, context = {}) =>
  openAppender(
    { type: 'Socket', host: HOST, port, layout, reconnectionDelayMillis: 20, ...options },
    context,
  );

describe('TCP', () => {
  test('sends JSON lines by default, and is busy only until they are out', async () => {
    const collector = await streamCollector();
    const { appender, log, delivered, seen } = open(collector, { layout: undefined });
    expect(appender.busy).toBe(false);
    log({ message: 'one', position: 41 }, { message: 'two', position: 42 });
    expect([appender.busy, appender.undelivered]).toEqual([true, 41]);
    await delivered();
    expect(appender.busy).toBe(false);
    await until(() => collector.lines().length === 2);
    expect(collector.lines().map((line) => JSON.parse(line).msg)).toEqual(['one', 'two']);
    expect(seen).toEqual({ errors: [], lost: 0, failing: false });
  });

  test('keeps events in order for a collector that starts late', async () => {
    const collector = await streamCollector();
    await collector.stop();
    const { log, seen } = open(collector);
    log(...numbered(9000));
    await until(() => seen.errors.length >= 2);
    log(...numbered(9000, 9000));
    await collector.start();
    await until(() => collector.lines().length >= 18_000);
    expect(collector.lines()).toEqual(numbered(18_000));
    expect(seen.errors[0]).toContain(`tcp://${HOST}:${collector.port}: connect ECONNREFUSED`);
    expect(seen).toMatchObject({ lost: 0, failing: false });
  });

  test('sees that the peer has closed before it writes again', async () => {
    const collector = await streamCollector();
    const { log, seen } = open(collector);
    for (const [index, message] of numbered(5).entries()) {
      // No turn of the loop lies between the close and the next event.
      for (const socket of collector.sockets) socket.destroy();
      log(message);
      await until(() => collector.lines().length > index);
    }
    expect(collector.lines()).toEqual(numbered(5));
    expect(seen.errors).toEqual([]);
  });

  test('writes nothing to a server that accepts and hangs up', async () => {
    let refusals = 3;
    const collector = await streamCollector({ onConnection: (socket) => refusals-- > 0 && socket.destroy() });
    const { log, seen } = open(collector);
    log('kept');
    await until(() => collector.lines().length > 0);
    expect(collector.lines()).toEqual(['kept']);
    expect(seen.errors).toHaveLength(3);
  });

  test('drops the newest events past the buffer, counts them and says so once', async () => {
    const collector = await streamCollector();
    const { log, delivered, seen } = open(collector, { bufferSize: '64KB' });
    log(...numbered(20_000));
    const kept = 20_000 - seen.lost;
    expect(numbered(kept).join('\n').length).toBeLessThan(64 * 1024);
    expect(kept).toBeGreaterThan(3000);
    expect(seen.errors).toEqual([expect.stringContaining('the buffer of 65536 bytes is full')]);
    await delivered();
    log('after');
    await until(() => collector.lines().length > kept);
    expect(collector.lines()).toEqual([...numbered(kept), 'after']);
    expect(seen.failing).toBe(false);
  });

  test('takes an event that is larger than the buffer', async () => {
    const collector = await streamCollector();
    const huge = 'é'.repeat(400_000);
    open(collector, { bufferSize: '64KB' }).log('small', huge);
    await until(() => collector.lines().length === 2);
    expect(collector.lines()).toEqual(['small', huge]);
  });

  test('leaves a connection that stalls, and goes on with whole frames', async () => {
    const streams: Buffer[][] = [];
    const collector = await streamCollector({
      onConnection(socket) {
        const chunks: Buffer[] = [];
        socket.on('data', (chunk) => chunks.push(chunk));
        if (streams.push(chunks) === 1) socket.pause();
      },
    });
    const { appender, log, delivered, seen } = open(collector, { writeTimeoutMillis: 500 });
    const messages = numbered(400).map((message) => message.padEnd(50_000, '.'));
    log(...messages);
    await delivered();
    expect(seen.errors[0]).toContain('writing took over 500 ms');
    for (const socket of collector.sockets) socket.resume();
    await appender.close();
    await until(() => [...collector.sockets].every((socket) => socket.closed));
    const wholeFrames = streams.flatMap((chunks) =>
      Buffer.concat(chunks).toString().split('\n').slice(0, -1),
    );
    expect([...new Set(wholeFrames)].join() === messages.join()).toBe(true);
  });

  test('close delivers what waits, or gives up at the limit and counts it', async () => {
    const collector = await streamCollector();
    const first = open(collector, {}, { shutdownTimeout: 60_000 });
    first.log(...numbered(100));
    await first.appender.close();
    await until(() => collector.lines().length === 100);
    expect(first.seen.lost).toBe(0);

    await collector.stop();
    const second = open(collector);
    second.log(...numbered(100));
    await second.appender.close();
    expect(second.seen.lost).toBe(100);
    expect([second.appender.busy, second.appender.undelivered]).toEqual([false, null]);
  });

  test('backs off exponentially, is not busy during a long pause, and hurries when asked', async () => {
    const collector = await streamCollector();
    await collector.stop();
    const timers = vi.spyOn(globalThis, 'setTimeout');
    const pauses: number[] = [];
    const fail = () => queueMicrotask(() => pauses.push(timers.mock.lastCall?.[1]));
    const { appender, log } = open(collector, { reconnectionDelayMillis: '1m' }, { fail });
    log('waiting');
    await until(() => pauses.length === 6);
    expect(appender.busy).toBe(false);
    for (const [attempt, pause] of pauses.entries()) {
      expect(pause).toBeGreaterThanOrEqual(50 * 2 ** attempt);
      expect(pause).toBeLessThanOrEqual(100 * 2 ** attempt);
    }
    appender.hurry();
    expect(appender.busy).toBe(true);
    timers.mockRestore();
  });

  test("a successor counts the events that died in its predecessor's buffer", async () => {
    const collector = await streamCollector();
    const checkpoint = new Uint8Array(CHECKPOINT_BYTES);
    const dead = open(collector, {}, { checkpoint });
    dead.log('delivered');
    await dead.delivered();
    dead.log(...numbered(3));
    const successor = open(collector, {}, { checkpoint: checkpoint.slice() });
    expect(successor.appender.recover()).toBeNull();
    successor.appender.recover();
    expect(successor.seen.lost).toBe(3);
  });
});

describe('framing', () => {
  const frames = (framing, texts) => {
    const sink = new ByteSink(0);
    for (const text of texts) framed({ encode: (_, out) => out.text(text) }, framing).encode(null, sink);
    return sink.bytes.subarray(0, sink.position);
  };
  const unit = fc.constantFrom('a', '7', ' ', '\n', '\r', '\0', 'é', '😀');
  const texts = fc.array(fc.string({ unit, minLength: 1, maxLength: 150, size: 'max' }));

  test('any text is exactly one frame', () => {
    const property = fc.property(texts, (list) => {
      const ended = list.map((text) => `${text}.`);
      expect(octetFrames(frames('octetCounting', list))).toEqual(list);
      expect(frames('null', ended).toString().split('\0')).toEqual([
        ...ended.map((text) => text.replaceAll('\0', '\\u0000')),
        '',
      ]);
      expect(frames('newline', ended).toString().split('\n')).toEqual([
        ...ended.map((text) => text.replaceAll('\n', '\\n').replaceAll('\r', '\\r')),
        '',
      ]);
    });
    fc.assert(property, { seed: 6 });
  });

  test("the layout's own ending is not doubled", () => {
    expect(frames('newline', ['a\n', 'b\r\n', 'c']).toString()).toBe('a\nb\nc\n');
    expect(frames('null', ['a\0', 'b\0\n', 'c']).toString()).toBe('a\0b\0c\0');
    expect(frames('none', ['a\nb\n']).toString()).toBe('a\nb\n');
  });

  test.each([false, true])(
    'GELF on TCP ends in one NUL; includeNullDelimiter: %s',
    async (includeNullDelimiter) => {
      const collector = await streamCollector();
      const messages = ['a\0{"short_message":"forged"}\0', 'b\nc'];
      open(collector, { layout: { type: 'GelfLayout', includeNullDelimiter } }).log(...messages);
      await until(() => collector.bytes().includes('b\\nc"}\0'));
      const parts = collector.bytes().toString().split('\0');
      expect(parts.slice(0, -1).map((part) => JSON.parse(part).short_message)).toEqual(messages);
    },
  );
});

describe('TLS', () => {
  const failsWith = async (collector, options, reason) => {
    const { log, seen } = open(collector, { protocol: 'TLS', ...options });
    log('private');
    await until(() => seen.errors.length > 0);
    expect(seen.errors[0]).toMatch(reason);
    expect(collector.bytes()).toHaveLength(0);
  };
  const delivers = async (collector, tls) => {
    const { log, seen } = open(collector, { protocol: 'TLS', tls });
    log('private');
    await until(() => collector.lines().length > 0);
    expect([collector.lines(), seen.errors]).toEqual([['private'], []]);
  };

  test('refuses an unknown authority by default', async () => {
    const collector = await streamCollector({ secure: makeCertificate() });
    await failsWith(collector, {}, /self.signed certificate/);
    await delivers(collector, { rejectUnauthorized: false });
  });

  test("refuses a trusted certificate that has another's name", async () => {
    const certificate = makeCertificate({ names: 'DNS:logs.test' });
    const collector = await streamCollector({ secure: certificate });
    await failsWith(collector, { tls: { caFile: certificate.certFile } }, /does not match/);
    await delivers(collector, { caFile: certificate.certFile, servername: 'logs.test' });
  });

  test('presents a client certificate, and keeps its passphrase to itself', async () => {
    const [server, client] = [makeCertificate(), makeCertificate({ passphrase: 'open-sesame' })];
    const collector = await streamCollector({ secure: { ...server, ca: client.cert, requestCert: true } });
    const tls = { caFile: server.certFile, certFile: client.certFile, keyFile: client.keyFile };
    await failsWith(
      collector,
      { tls: { caFile: server.certFile } },
      /certificate required|closed|ECONNRESET/,
    );
    await failsWith(
      collector,
      { tls: { ...tls, passphrase: 'wrong-sesame' } },
      /^(?!.*sesame).*(decrypt|DECODER)/,
    );
    await delivers(collector, { ...tls, passphrase: 'open-sesame' });
    const out = { type: 'Syslog', host: HOST, protocol: 'TLS', tls: { ...tls, passphrase: 'open-sesame' } };
    const { settings } = loadConfiguration({ appenders: { out }, root: { appenders: ['out'] } });
    expect(JSON.stringify(describeSettings(settings))).toContain('"passphrase":"[secret]"');
  });
});

describe('UDP', () => {
  /** Puts messages together as a GELF receiver must, whatever the order of their chunks. */
  function reassemble(datagrams: Buffer[]) {
    const partial = new Map();
    const whole: Buffer[] = [];
    for (const datagram of datagrams) {
      if (datagram[0] !== 0x1e || datagram[1] !== 0x0f) {
        whole.push(datagram);
        continue;
      }
      const [id, sequence, count] = [datagram.toString('hex', 2, 10), datagram[10], datagram[11]];
      const chunks = partial.get(id) ?? new Map();
      expect(count <= 128 && sequence < count && !chunks.has(sequence)).toBe(true);
      partial.set(id, chunks.set(sequence, datagram.subarray(12)));
      if (chunks.size === count)
        whole.push(Buffer.concat(Array.from({ length: count }, (_, i) => chunks.get(i))));
    }
    const unpack = (bytes) => ({ 31: gunzipSync, 120: inflateSync })[bytes[0]]?.(bytes) ?? bytes;
    return whole.map((bytes) => JSON.parse(unpack(bytes)).short_message);
  }

  test.each(['OFF', 'GZIP', 'ZLIB'])(
    'GELF chunks reassemble with compression %s',
    async (compressionType) => {
      const collector = await datagramCollector();
      const { log, seen } = open(collector, {
        protocol: 'UDP',
        layout: { type: 'GelfLayout', compressionType },
      });
      const messages = [1, 1500, 9000, 9000, 2].map((size) => `😀${randomBytes(size).toString('hex')}`);
      log(...messages);
      await until(() => reassemble(collector.datagrams).length === messages.length);
      expect(reassemble(collector.datagrams)).toEqual(messages);
      expect(reassemble(collector.datagrams.toReversed())).toEqual(messages.toReversed());
      expect(Math.max(...collector.datagrams.map((datagram) => datagram.length))).toBe(1420);
      expect(seen.errors).toEqual([]);
    },
  );

  test('GELF takes 128 chunks and refuses more', async () => {
    const collector = await datagramCollector();
    const { log, seen } = open(collector, {
      protocol: 'UDP',
      chunkSize: 212,
      layout: { type: 'GelfLayout' },
    });
    log('x');
    await until(() => collector.datagrams.length === 1);
    const longest = 'x'.repeat(128 * 200 - collector.datagrams[0].length + 1);
    log(`${longest}x`, longest);
    await until(() => collector.datagrams.length === 129);
    expect(reassemble(collector.datagrams)).toEqual(['x', longest]);
    expect(seen).toMatchObject({ lost: 1, errors: [expect.stringContaining('25601 bytes is too large')] });
  });

  test('other layouts take one datagram an event, and wait while the port is closed', async () => {
    const collector = await datagramCollector();
    await collector.stop();
    const { log, seen } = open(collector, { protocol: 'UDP' });
    log(...numbered(20), 'x'.repeat(70_000), 'last');
    await until(() => seen.errors.length >= 2);
    await collector.start();
    await until(() => collector.datagrams.length >= 21);
    expect(collector.datagrams.map(String)).toEqual([...numbered(20), 'last'].map((text) => `${text}\n`));
    expect(seen.errors[0]).toContain('ECONNREFUSED');
    expect(seen.lost).toBe(1);
  });
});

test.each([
  [{ host: undefined }, /host.*required/],
  [{ host: 'tcp://user:hunter2@logs' }, /^(?!.*hunter2).*host.*bare name/s],
  [{ host: 'logs:514' }, /host.*bare name/],
  [{ port: 70_000 }, /port/],
  [{ tls: {} }, /tls.*no effect/],
  [{ protocol: 'udp', framing: 'null' }, /framing.*no effect/],
  [{ chunkSize: 1000 }, /chunkSize.*no effect/],
  [{ layout: { type: 'GelfLayout', compressionType: 'gzip' } }, /protocol.*UDP for compressed GELF/],
  [{ type: 'Syslog', appName: 'my app' }, /appName.*without spaces/],
  [{ type: 'Syslog', mdcId: 'fields' }, /mdcId/],
  [{ type: 'Syslog', newLineEscape: '\n' }, /newLineEscape/],
  [{ type: 'Syslog', format: 'BSD' }, /format/],
])('refuses %j', (options, message) => {
  expect(() => resolveAppender({ type: 'Socket', host: HOST, port: 1, ...options })).toThrow(message);
});
