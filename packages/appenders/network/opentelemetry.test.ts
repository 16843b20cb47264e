import { ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { OTLPLogExporter as JsonExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPLogExporter as ProtobufExporter } from '@opentelemetry/exporter-logs-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import manifest from '../../../package.json' with { type: 'json' };
import { describeSettings, loadConfiguration, resolveAppender } from '../../config/index.js';
import { Levels } from '../../record/index.js';
import { numbered, openAppender } from './appender.fixture.js';
import { httpCollector, makeCertificate, recordsOf, until } from './collectors.fixture.js';
import { readRetryAfter } from './otlp/response.js';
import { resolveSettings } from './otlp/settings.js';

const open = ({ endpoint }, options = {}) =>
  openAppender({ type: 'OpenTelemetry', endpoint, protocol: 'http/json', scheduleDelay: 0, ...options });
const bodiesOf = (requests) => recordsOf(requests).map(({ body }) => body.stringValue);
const attributesOf = ({ attributes }) => Object.fromEntries(attributes.map(({ key, value }) => [key, value]));
const TRACE = { trace_id: '5b8efff798038103d269b633813fc60c', span_id: 'eee19b7ec3c1b174' };

beforeEach(() => {
  for (const name of Object.keys(process.env)) if (name.startsWith('OTEL_')) vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

async function recordFor(event) {
  const collector = await httpCollector();
  const { log, delivered } = open(collector);
  log(event);
  await delivered();
  return recordsOf(collector.requests)[0];
}

describe("beside OpenTelemetry's own exporter", () => {
  const SEVERITIES = { trace: 1, debug: 5, info: 9, notice: 11, warn: 13, error: 17, fatal: 21 };
  const resource = {
    'service.name': 'shop',
    'telemetry.sdk.language': 'nodejs',
    'telemetry.sdk.name': 'ringlog',
    'telemetry.sdk.version': manifest.version,
    'host.name': 'box',
    'process.pid': 7,
    zones: ['a', 'b'],
  };
  const text = fc.string({ unit: 'binary', maxLength: 200, size: 'medium' });
  const key = fc.stringMatching(/^k[a-z."é]{0,8}$/);
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(text, fc.boolean(), fc.constant(null), fc.integer(), fc.maxSafeInteger()),
      fc.double({ min: -1e18, max: 1e18, noNaN: true }).map((number) => number + 0),
      fc.uint8Array().map((bytes) => Buffer.from(bytes)),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(key, tie('value'), { maxKeys: 3, noNullPrototype: true }),
    ),
  }));
  const event = fc.record({
    level: fc.constantFrom(...Object.keys(SEVERITIES)),
    micros: fc.integer({ min: 1e15, max: 4e15 }),
    message: text.filter((message) => message !== ''),
    fields: fc.dictionary(key, value, { maxKeys: 5, noNullPrototype: true }),
    flags: fc.constantFrom(null, 0, 1),
    error: fc.option(
      fc.lorem().map((message) => new TypeError(message)),
      { nil: undefined, freq: 2 },
    ),
  });
  const events = fc.sample(event, { seed: 6, numRuns: 300 }).map((sample, index) => ({
    ...sample,
    logger: `app.${Math.floor(index / 100)}`,
    message: index === 0 ? 'long '.repeat(5000) : sample.message,
  }));

  async function officialRequest(Exporter) {
    const collector = await httpCollector();
    const provider = new LoggerProvider({
      resource: resourceFromAttributes(resource),
      processors: [new BatchLogRecordProcessor({ exporter: new Exporter({ url: collector.endpoint }) })],
    });
    for (const { logger, level, micros, message, fields, flags, error } of events) {
      const time = [Math.floor(micros / 1e6), (micros % 1e6) * 1000];
      const span = { traceId: TRACE.trace_id, spanId: TRACE.span_id, traceFlags: flags };
      provider.getLogger(logger).emit({
        timestamp: time,
        observedTimestamp: time,
        severityNumber: SEVERITIES[level],
        severityText: level.toUpperCase(),
        body: message,
        attributes: fields,
        exception: error,
        context: flags === null ? ROOT_CONTEXT : trace.setSpanContext(ROOT_CONTEXT, span),
      });
    }
    await provider.shutdown();
    expect(collector.requests).toHaveLength(1);
    return collector.requests[0];
  }

  async function ourRequest(protocol) {
    const collector = await httpCollector();
    const { log, delivered } = open(collector, {
      protocol,
      serviceName: 'shop',
      resource: { zones: ['a', 'b'] },
    });
    log(
      ...events.map(({ micros, flags, ...rest }) => ({
        ...rest,
        level: new Levels({ notice: 35 }).numberOf(rest.level),
        time: micros / 1000,
        context: flags === null ? undefined : { ...TRACE, trace_flags: `0${flags}` },
      })),
    );
    await delivered();
    expect(collector.requests).toHaveLength(1);
    return collector.requests[0];
  }

  test('protobuf bodies are the same byte for byte', async () => {
    const [ours, theirs] = [await ourRequest('http/protobuf'), await officialRequest(ProtobufExporter)];
    expect(ours.headers['content-type']).toBe(theirs.headers['content-type']);
    expect(ours.body.toString('hex').match(/.{1,64}/g)).toEqual(
      theirs.body.toString('hex').match(/.{1,64}/g),
    );
  });

  test('JSON bodies are equal', async () => {
    const [ours, theirs] = [await ourRequest('http/json'), await officialRequest(JsonExporter)];
    expect(ours.headers['content-type']).toBe(theirs.headers['content-type']);
    expect(JSON.parse(ours.body)).toEqual(JSON.parse(theirs.body));
  });
});

describe('records', () => {
  test('keep their order across loggers and requests', async () => {
    const collector = await httpCollector();
    const { log, delivered } = open(collector, { maxExportBatchSize: 4, compression: 'gzip' });
    log(...numbered(10).map((message, index) => ({ message, logger: ['a', 'ab', 'ab', ''][index % 4] })));
    await delivered();
    expect(bodiesOf(collector.requests)).toEqual(numbered(10));
    expect(collector.requests.map(({ headers }) => headers['content-encoding'])).toEqual(
      Array(3).fill('gzip'),
    );
    const [{ scopeLogs }] = JSON.parse(collector.requests[0].body).resourceLogs;
    expect(scopeLogs.map(({ scope }) => scope.name)).toEqual(['a', 'ab', '']);
  });

  test('hold only values that a strict collector takes', async () => {
    const deep = Array.from({ length: 30 }).reduce((inner) => [inner], 'end');
    const fields = {
      nan: Number.NaN,
      low: Number.NEGATIVE_INFINITY,
      vast: 2 ** 63,
      fits: -(2n ** 63n),
      over: 2n ** 63n,
      when: new Date(0),
      'lone\ud800': '\udc00"\0',
      gone: undefined,
      deep,
    };
    const { deep: nested, ...attributes } = attributesOf(await recordFor({ message: 'm', fields }));
    expect(attributes).toEqual({
      nan: { doubleValue: 'NaN' },
      low: { doubleValue: '-Infinity' },
      vast: { doubleValue: 2 ** 63 },
      fits: { intValue: '-9223372036854775808' },
      over: { stringValue: '9223372036854775808' },
      when: { stringValue: '1970-01-01T00:00:00.000Z' },
      'lone\ufffd': { stringValue: '\ufffd"\0' },
    });
    const innermost = Array.from({ length: 24 }).reduce((any) => any.arrayValue.values[0], nested);
    expect(innermost).toEqual({ stringValue: '[[[[[["end"]]]]]]' });
  });

  test('carry a BigInt as the same varint as its number', async () => {
    const collector = await httpCollector();
    const { log, delivered } = open(collector, { protocol: 'http/protobuf', maxExportBatchSize: 1 });
    const numbers = [0, -1, 2 ** 32, -(2 ** 32), 2 ** 53 - 1, -(2 ** 62), 2 ** 62];
    log(...numbers.flatMap((n) => [{ fields: { n } }, { fields: { n: BigInt(n) } }]));
    await delivered();
    const bodies = collector.requests.map(({ body }) => body.toString('hex'));
    expect(new Set(bodies).size).toBe(numbers.length);
    for (let i = 0; i < bodies.length; i += 2) expect(bodies[i + 1]).toBe(bodies[i]);
  });

  test('take trace ids from fields too, and leave malformed ones as attributes', async () => {
    const lifted = await recordFor({ context: { trace_id: 'f'.repeat(32) }, fields: TRACE });
    expect(lifted).toMatchObject({ traceId: TRACE.trace_id, spanId: TRACE.span_id, attributes: [] });
    for (const trace_id of ['0'.repeat(32), 'abc', `"${'a'.repeat(31)}`, 7]) {
      const record = await recordFor({ fields: { ...TRACE, trace_id } });
      expect([record.traceId, record.spanId]).toEqual([undefined, undefined]);
      expect(Object.keys(attributesOf(record))).toEqual(['trace_id', 'span_id']);
    }
  });

  test('have each key once, with markers, structured data and causes', async () => {
    const record = await recordFor({
      message: 'paid {}',
      params: [5],
      marker: ['AUDIT'],
      context: { who: 'context' },
      fields: { who: 'call', 'exception.message': 'mine' },
      structured: { id: 'pay', type: 'Transfer', data: { to: 'x' } },
      error: Object.assign(new Error('outer', { cause: new Error('inner') }), { code: 'E_PAY' }),
    });
    expect(record.body).toEqual({ stringValue: 'paid 5' });
    expect(record.attributes.map(({ key, value }) => [key, value.stringValue])).toEqual([
      ['who', 'call'],
      ['exception.message', 'mine'],
      ['to', 'x'],
      ['exception.type', 'E_PAY'],
      ['exception.stacktrace', expect.stringMatching(/^Error: outer\n.*Caused by: Error: inner/s)],
      ['ringlog.marker', 'AUDIT'],
      ['ringlog.structured_data.id', 'pay'],
      ['ringlog.structured_data.type', 'Transfer'],
    ]);
  });
});

describe('delivery', () => {
  const firstAnswer = (first) =>
    httpCollector({ answer: (response, i) => (i === 0 ? first(response) : response.end()) });
  const sendTwo = async (collector, options = {}) => {
    const { log, delivered, seen } = open(collector, { maxExportBatchSize: 3, ...options });
    log(...numbered(4));
    await delivered();
    return seen;
  };

  test('a batch waits to fill until it is hurried', async () => {
    const collector = await httpCollector();
    const { appender, log, delivered } = open(collector, { scheduleDelay: '1h', maxExportBatchSize: 3 });
    log(...numbered(4));
    await until(() => appender.undelivered === 3);
    expect([appender.busy, collector.requests.length]).toEqual([false, 1]);
    await delivered();
    expect(bodiesOf(collector.requests)).toEqual(numbered(4));
    expect(collector.sockets.size).toBe(1);
  });

  test('a batch goes by itself after the delay', async () => {
    const collector = await httpCollector();
    open(collector, { scheduleDelay: 30 }).log('alone');
    await until(() => collector.requests.length > 0);
    expect(bodiesOf(collector.requests)).toEqual(['alone']);
  });

  test.each([
    ...[429, 502, 503, 504].map((status) => [
      `HTTP ${status}`,
      (response) => response.writeHead(status).end(),
    ]),
    ['socket hang up', (response) => response.destroy()],
    ['no answer within 1000 ms', () => {}],
  ])('sends the same request again after %s', async (reason, first) => {
    const collector = await firstAnswer(first);
    const seen = await sendTwo(collector, { timeout: 1000 });
    expect(bodiesOf(collector.requests)).toEqual([...numbered(3), ...numbered(4)]);
    expect(seen).toEqual({ lost: 0, failing: false, errors: [`${collector.endpoint}: ${reason}`] });
  });

  test.each([301, 400, 401, 404, 408, 500, 501])('does not retry after HTTP %i', async (status) => {
    const collector = await firstAnswer((response) =>
      response.writeHead(status).end('{"message":"no\\nway"}'),
    );
    const seen = await sendTwo(collector);
    expect(bodiesOf(collector.requests)).toEqual(numbered(4));
    expect(seen.errors).toEqual([`${collector.endpoint}: 3 events were refused with HTTP ${status}: no way`]);
    expect(seen.lost).toBe(3);
  });

  test('honours Retry-After, even when hurried', async () => {
    const collector = await firstAnswer((response) => response.writeHead(429, { 'retry-after': 600 }).end());
    const { appender, log, seen } = open(collector);
    log('later');
    await until(() => seen.errors.length > 0);
    appender.hurry();
    expect(appender.busy).toBe(false);
    await appender.close();
    expect([collector.requests.length, seen.lost]).toEqual([1, 1]);
  });

  test('tries again when Retry-After has passed', async () => {
    const collector = await firstAnswer((response) => response.writeHead(503, { 'retry-after': 1 }).end());
    await sendTwo(collector);
    expect(collector.requests[1].at - collector.requests[0].at).toBeGreaterThan(900);
  });

  test('reads Retry-After as seconds or as a date', () => {
    vi.setSystemTime(Date.UTC(2030, 0, 1));
    const headers = [
      '2',
      'Tue, 01 Jan 2030 00:00:07 GMT',
      'Mon, 31 Dec 2029 00:00:00 GMT',
      'soon',
      undefined,
    ];
    const delays = headers.map(readRetryAfter);
    vi.useRealTimers();
    expect(delays).toEqual([2000, 7000, 0, 0, 0]);
  });

  test.each([
    ['http/json', '{"partialSuccess":{"rejectedLogRecords":"2","errorMessage":"old"}}'],
    ['http/protobuf', Buffer.from('0a07' + '0802' + '12036f6c64', 'hex')],
  ])('counts a partial success in %s and does not retry it', async (protocol, body) => {
    const collector = await firstAnswer((response) => response.end(body));
    const seen = await sendTwo(collector, { protocol });
    expect(collector.requests).toHaveLength(2);
    expect(seen).toMatchObject({
      lost: 2,
      errors: [`${collector.endpoint}: 2 of 3 events were rejected: old`],
    });
  });

  test('passes a warning on once', async () => {
    const answer = (response) => response.end('{"partialSuccess":{"errorMessage":"deprecated"}}');
    const seen = await sendTwo(await httpCollector({ answer }));
    expect(seen).toEqual({ lost: 0, failing: false, errors: [expect.stringMatching(/warns: deprecated$/)] });
  });

  test.each([
    ['malformed', (response) => response.end(Buffer.from('0aff', 'hex'))],
    ['oversized', (response) => response.end(Buffer.alloc(5 << 20))],
    ['unfinished', (response) => response.write('x')],
  ])('takes 200 for success when its body is %s', async (_, first) => {
    const collector = await firstAnswer(first);
    const seen = await sendTwo(collector, { protocol: 'http/protobuf', timeout: 1000 });
    expect([collector.requests.length, seen.lost, seen.errors]).toEqual([2, 0, []]);
  });

  test('says nothing when a kept connection is closed as it is used again', async () => {
    const collector = await httpCollector({
      answer: (response, i) => (i === 1 ? response.destroy() : response.end()),
    });
    expect((await sendTwo(collector)).errors).toEqual([]);
    expect(bodiesOf(collector.requests)).toEqual([...numbered(4), 'event 3']);
  });

  test('verifies certificates, and takes them from the variables', async () => {
    const [server, client] = [makeCertificate(), makeCertificate()];
    const collector = await httpCollector({ secure: { ...server, ca: client.cert, requestCert: true } });
    const distrustful = open(collector);
    distrustful.log('never');
    await until(() => distrustful.seen.errors.length > 0);
    expect(distrustful.seen.errors[0]).toMatch(/self.signed certificate/);
    vi.stubEnv('OTEL_EXPORTER_OTLP_CERTIFICATE', server.certFile);
    vi.stubEnv('OTEL_EXPORTER_OTLP_LOGS_CLIENT_CERTIFICATE', client.certFile);
    vi.stubEnv('OTEL_EXPORTER_OTLP_CLIENT_KEY', client.keyFile);
    await sendTwo(collector);
    expect(bodiesOf(collector.requests)).toEqual(numbered(4));
  });

  test('shows no token that is part of the path', async () => {
    const collector = await firstAnswer((response) => {
      response.writeHead(404).end(JSON.stringify({ message: `no route ${response.req.url}` }));
    });
    const withToken = (token) => collector.endpoint.replace('/v1/', `/otlp/${token}/v1/`);
    const seen = await sendTwo({ endpoint: withToken('hunter2-hunter2-hunter2') });
    expect(seen.errors).toEqual([
      `${withToken('*')}: 3 events were refused with HTTP 404: no route /otlp/*/v1/logs`,
    ]);
  });

  test('sends credentials, and shows none even when the collector repeats them', async () => {
    const collector = await firstAnswer((response) => {
      const { url, headers } = response.req;
      const message = `${url} ${headers.authorization} ${headers['x-key'].slice(7)} hunter1`;
      response.writeHead(401).end(JSON.stringify({ message }));
    });
    const endpoint = `${collector.endpoint.replace('//', '//admin:hunter1@')}?key=hunter2`;
    const headers = { 'X-Key': 'Bearer hunter3' };
    const seen = await sendTwo({ endpoint }, { headers });
    expect(collector.requests[0]).toMatchObject({
      url: '/v1/logs?key=hunter2',
      headers: { authorization: `Basic ${btoa('admin:hunter1')}`, 'x-key': 'Bearer hunter3' },
    });
    expect(seen.errors).toEqual([
      `${collector.endpoint}: 3 events were refused with HTTP 401: /v1/logs?* Basic * * *`,
    ]);
    const out = { type: 'OpenTelemetry', endpoint, headers };
    const { settings } = loadConfiguration({ appenders: { out }, root: { appenders: ['out'] } });
    expect(JSON.stringify(describeSettings(settings))).not.toMatch(/hunter/);
  });
});

describe('variables', () => {
  const prefixed = (variables) =>
    Object.fromEntries(
      Object.entries(variables).map(([name, value]) => [`OTEL_EXPORTER_OTLP_${name}`, value]),
    );

  test.each([
    [{}, 'http://localhost:4318/v1/logs'],
    [{ ENDPOINT: 'http://a.test:4318' }, 'http://a.test:4318/v1/logs'],
    [{ ENDPOINT: 'https://a.test/otlp/', LOGS_ENDPOINT: ' ' }, 'https://a.test/otlp/v1/logs'],
    [{ ENDPOINT: 'https://a.test/otlp?x=1' }, 'https://a.test/otlp/v1/logs?x=1'],
    [{ ENDPOINT: 'http://a.test', LOGS_ENDPOINT: 'http://b.test' }, 'http://b.test/'],
  ])('%j gives %s', (variables, url) => {
    expect(resolveSettings({}, prefixed(variables)).url.href).toBe(url);
  });

  test('an option beats the variable for logs, which beats the general one', () => {
    const environment = {
      ...prefixed({
        HEADERS: 'a=1, b = 1 ,c=1',
        LOGS_HEADERS: 'B=x%20y==,c=2',
        TIMEOUT: '1',
        LOGS_TIMEOUT: '2',
      }),
      ...prefixed({ PROTOCOL: 'grpc', LOGS_PROTOCOL: 'HTTP/JSON', COMPRESSION: 'gzip' }),
      OTEL_RESOURCE_ATTRIBUTES: 'service.name=low,team=a%2Cb',
      OTEL_SERVICE_NAME: 'shop',
      OTEL_BLRP_SCHEDULE_DELAY: '0',
      OTEL_BLRP_MAX_EXPORT_BATCH_SIZE: '9',
    };
    expect(resolveSettings({ headers: { C: '3' }, compression: 'none' }, environment)).toMatchObject({
      headers: { a: '1', b: 'x y==', c: '3' },
      timeout: 2,
      protocol: 'http/json',
      gzip: false,
      resource: { 'service.name': 'shop', team: 'a,b' },
      scheduleDelay: 0,
      maxExportBatchSize: 9,
      warnings: [],
    });
  });

  test('are read when the appender is created; senseless ones are named and ignored', async () => {
    const collector = await httpCollector();
    const variables = {
      ENDPOINT: collector.origin,
      COMPRESSION: 'zip',
      TIMEOUT: '5s',
      HEADERS: 'Bearer hunter2',
    };
    for (const [name, value] of Object.entries(prefixed(variables))) vi.stubEnv(name, value);
    const { log, delivered, seen } = open({ endpoint: undefined });
    log('found');
    await delivered();
    expect(collector.requests.map(({ url }) => url)).toEqual(['/v1/logs']);
    expect(seen.errors).toEqual([
      expect.stringMatching(/^(?!.*hunter).*_COMPRESSION is ignored.*_HEADERS.*_TIMEOUT/),
    ]);
  });

  test.each([
    [{ protocol: 'grpc' }, {}, /protocol.*grpc is not supported/],
    [{}, { PROTOCOL: 'grpc' }, /grpc \(from OTEL_EXPORTER_OTLP_PROTOCOL\) is not supported/],
    [{ endpoint: 'admin:hunter2@logs' }, {}, /^(?!.*hunter).*endpoint must be a URL/s],
    [{}, { ENDPOINT: 'collector:4318' }, /OTEL_EXPORTER_OTLP_ENDPOINT must be a URL/],
    [{ headers: { key: 'hunter2\r\nhost: x' } }, {}, /^(?!.*hunter).*headers.*HTTP forbids/s],
    [{ tls: { caFile: 'ca.pem' } }, {}, /tls.*https/],
  ])('refuses %j with %j', (options, variables, message) => {
    for (const [name, value] of Object.entries(prefixed(variables))) vi.stubEnv(name, value);
    expect(() => resolveAppender({ type: 'OpenTelemetry', ...options })).toThrow(message);
  });
});

test.each([
  [0, 'TypeError'],
  ['', 'TypeError'],
  [0n, 'TypeError'],
  [Number.NaN, 'TypeError'],
  [null, 'TypeError'],
  [14, '14'],
  ['ENOENT', 'ENOENT'],
])('an error whose code is %o has the type %s', async (code, type) => {
  const record = await recordFor({ error: Object.assign(new TypeError('no'), { code }) });
  expect(attributesOf(record)['exception.type']).toEqual({ stringValue: type });
});

describe('the size of requests', () => {
  const MIB = 2 ** 20;
  const padded = (count, size) => numbered(count).map((message) => message.padEnd(size, '.'));

  /** Answers 413 to a body above `limit`, and otherwise what `statusOf` says. */
  async function limitedCollector(limit, statusOf = (_index) => 200) {
    const accepted: any[] = [];
    const collector = await httpCollector({
      answer(response, index) {
        const request = collector.requests[index];
        const status = request.body.length > limit ? 413 : statusOf(index);
        if (status === 200) accepted.push(request);
        response.writeHead(status).end();
      },
    });
    return { ...collector, accepted };
  }

  test.each([
    ['http/json', 5000, 600],
    ['http/protobuf', 5000, 600],
    ['http/protobuf', 400_000, 9],
    ['http/json', 12, 20_000],
  ])('stays under 1 MiB with %s and events of %i bytes', async (protocol, size, count) => {
    const collector = await httpCollector();
    const { log, delivered } = open(collector, { protocol, maxExportBatchSize: 100_000 });
    log(...padded(count, size).map((message, i) => ({ message, inline: true, logger: `logger ${i % 2}` })));
    await delivered();
    const bodies = collector.requests.map(({ body }) => body);
    expect(Math.max(...bodies.map(({ length }) => length))).toBeLessThan(MIB);
    expect(String(Buffer.concat(bodies)).match(/event \d+/g)).toEqual(numbered(count));
  });

  test('is halved after a 413, and each event arrives once and in order, also across a retry', async () => {
    const collector = await limitedCollector(50_000, (index) => (index === 8 ? 503 : 200));
    const { log, delivered, seen } = open(collector);
    const messages = padded(1000, 1000);
    log(...messages);
    await delivered();
    expect(bodiesOf(collector.accepted)).toEqual(messages);
    expect(collector.requests.length - collector.accepted.length).toBeLessThan(8);
    expect(seen).toMatchObject({ lost: 0, errors: [expect.stringContaining('HTTP 503')] });
  });

  test('costs only the event that is too large by itself', async () => {
    const collector = await limitedCollector(50_000);
    const { log, delivered, seen } = open(collector);
    log('before', 'x'.repeat(60_000), 'after');
    await delivered();
    expect(bodiesOf(collector.accepted)).toEqual(['before', 'after']);
    expect(seen).toMatchObject({ lost: 1, errors: [expect.stringContaining('HTTP 413')] });
  });
});
