import { expect, test } from 'vitest';
import { openAppender } from './appender.fixture.js';
import {
  datagramCollector,
  HOST,
  makeCertificate,
  octetFrames,
  streamCollector,
  until,
} from './collectors.fixture.js';

const HEAD = '<134>1 1970-01-01T00:00:00.000000Z box shop 7 - [event@32473 logger="app" thread="main"]';
const MESSAGES = [`${HEAD} é\\n3 <0>`, `${HEAD} two`];

function send({ port }, options) {
  openAppender({ type: 'Syslog', host: HOST, port, appName: 'shop', ...options }).log('é\n3 <0>', 'two');
}

test('counts octets over TLS', async () => {
  const certificate = makeCertificate();
  const collector = await streamCollector({ secure: certificate });
  send(collector, { protocol: 'SSL', tls: { caFile: certificate.certFile } });
  await until(() => collector.bytes().includes('two'));
  expect(octetFrames(collector.bytes())).toEqual(MESSAGES);
});

test('ends messages with a line break when asked', async () => {
  const collector = await streamCollector();
  send(collector, { framing: 'newline', format: 'RFC5424' });
  await until(() => collector.lines().length === 2);
  expect(collector.lines()).toEqual(MESSAGES);
});

test('sends one bare message a datagram over UDP', async () => {
  const collector = await datagramCollector();
  send(collector, { protocol: 'UDP' });
  await until(() => collector.datagrams.length === 2);
  expect(collector.datagrams.map(String)).toEqual(MESSAGES);
});
