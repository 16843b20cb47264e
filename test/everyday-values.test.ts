import { expect, test } from 'vitest';
import { Project, prelude } from './process.fixture.js';

const SERVE = `import http from 'node:http';
  import { once } from 'node:events';
  async function serve(handler) {
    const server = http.createServer(handler).listen(0, '127.0.0.1').unref();
    await once(server, 'listening');
    return 'http://127.0.0.1:' + server.address().port;
  }`;

/** Runs a script, and checks that no line has a secret or is longer than `longest` without its stacks. */
async function logged(source: string, options = '', longest = 900) {
  const project = new Project();
  await project.succeed(`${prelude(undefined, options)} ${SERVE} ${source}; process.exit(0);`);
  expect(project.read()).not.toContain('DUMMY');
  const records = project.records();
  for (const record of records) {
    const text = JSON.stringify(record, (key, value) => (key === 'stack' ? undefined : value));
    expect(text.length, text).toBeLessThan(longest);
  }
  return records;
}

test("Node's requests, responses and sockets are short, and show no credentials", async () => {
  const [server, first, client] = await logged(
    `const url = await serve((req, res) => {
      res.writeHead(201, { 'set-cookie': 'id=DUMMY' });
      log.info({ req, res, socket: req.socket });
      log.info(req, 'first');
      res.end();
    });
    const request = http.get(url + '/cart?item=1&token=DUMMY', { headers: { Authorization: 'DUMMY', 'X-Pin': 'DUMMY', accept: 'a/b' } });
    const [response] = await once(request, 'response');
    log.info({ request, response });`,
    "redact: ['**.token', '**.x-pin']",
  );
  const req = { method: 'GET', url: '/cart?item=1&token=[Redacted]', remoteAddress: '127.0.0.1' };
  expect(server).toMatchObject({
    req: { ...req, headers: { accept: 'a/b', authorization: '[Redacted]' } },
    res: { statusCode: 201 },
    socket: { remoteAddress: '127.0.0.1', localPort: expect.any(Number) },
  });
  expect(first).toMatchObject({ ...req, msg: 'first' });
  expect(client).toMatchObject({
    request: { method: 'GET', url: expect.stringMatching(/^http:\/\/127.0.0.1:\d+\/cart/) },
    response: { statusCode: 201, headers: { 'set-cookie': '[Redacted]' } },
  });
});

test('so are those of Express, Fastify and HTTP/2', async () => {
  const records = await logged(`import express from 'express';
    import fastify from 'fastify';
    import http2 from 'node:http2';
    const headers = { cookie: 'DUMMY' };
    const handle = (req, res) => { log.info({ req, res }); res.send ? res.send('') : res.end(); };
    await fetch(await serve(express().use('/shop', handle)) + '/shop/cart', { headers });
    await fetch(await fastify().get('/shop/cart', handle).listen({ host: '127.0.0.1', port: 0 }) + '/shop/cart', { headers });
    const server = http2.createServer(handle).listen(0, '127.0.0.1');
    await once(server, 'listening');
    await once(http2.connect('http://127.0.0.1:' + server.address().port).request({ ':path': '/shop/cart', ...headers }), 'response');`);
  expect(records).toMatchObject(
    Array(3).fill({ req: { method: 'GET', url: '/shop/cart' }, res: { statusCode: 200 } }),
  );
});

test("fetch's objects and their kin show their content", async () => {
  const [web, { err }] = await logged(`const form = new FormData();
    form.append('file', new Blob(['abc'], { type: 'text/plain' }), 'a.txt');
    log.info({ headers: new Headers({ etag: 'v1' }), query: new URLSearchParams('a=1&a=2&b=3'), form,
      request: new Request('http://localhost/a', { method: 'PUT', headers: { 'x-api-key': 'DUMMY' } }),
      response: new Response('', { status: 502 }), signal: AbortSignal.abort('why'), bytes: new ArrayBuffer(3) });
    log.error(AbortSignal.abort().reason);`);
  expect(web).toMatchObject({
    headers: { etag: 'v1' },
    query: { a: ['1', '2'], b: '3' },
    form: { file: { name: 'a.txt', size: 3, type: 'text/plain' } },
    request: { method: 'PUT', url: 'http://localhost/a', headers: { 'x-api-key': '[Redacted]' } },
    response: { status: 502 },
    signal: { aborted: true, reason: 'why' },
    bytes: { byteLength: 3 },
  });
  expect(err).toMatchObject({
    type: 'DOMException',
    name: 'AbortError',
    code: 20,
    message: expect.stringContaining('aborted'),
  });
});

test("an error's toJSON chooses its members, and the type, message, stack and cause stay", async () => {
  const [{ err }] =
    await logged(`class ApiError extends Error { key = 'DUMMY'; toJSON() { return { status: 400 }; } }
    log.error(new ApiError('refused', { cause: new RangeError('why') }));`);
  expect(err).toEqual({
    type: 'ApiError',
    message: 'refused',
    stack: expect.stringContaining('refused\n    at '),
    status: 400,
    cause: { type: 'RangeError', message: 'why', stack: expect.any(String) },
  });
});

test("axios's errors say what was asked and what came back", async () => {
  const [refused, reset] = await logged(`import axios from 'axios';
    const baseURL = await serve((req, res) => req.url === '/reset' ? req.socket.destroy() : res.writeHead(403).end('{"why":"no"}'));
    const client = axios.create({ baseURL, proxy: false, headers: { Authorization: 'Bearer DUMMY' } });
    for (const path of ['/charge', '/reset']) await client.post(path, { password: 'DUMMY' }).catch((error) => log.error('failed', error));`);
  expect(refused.err).toMatchObject({
    type: 'AxiosError',
    message: 'Request failed with status code 403',
    code: 'ERR_BAD_REQUEST',
    config: { method: 'post', url: expect.stringMatching(/^http:.*\/charge$/) },
    response: { status: 403, data: { why: 'no' } },
  });
  expect(reset.err).toMatchObject({ code: 'ECONNRESET', cause: { message: 'socket hang up' } });
});

test("an axios error's token is hidden in pino's dialect too, where the whole request is written", async () => {
  const project = new Project();
  await project.succeed(`import pino from 'ringlog/pino'; import axios from 'axios'; ${SERVE}
    const log = pino({ redact: ['config.headers.authorization', 'request.headers.authorization'] }, 'app.log');
    const url = await serve((req, res) => res.writeHead(403).end());
    const { config, request } = await axios.get(url, { proxy: false, headers: { Authorization: 'DUMMY' } }).catch((error) => error);
    log.info({ config, request: { _header: request._header } });
    process.exit(0);`);
  expect(project.read()).not.toContain('DUMMY');
  expect(project.records()[0].request._header).toContain('\r\nAuthorization: [Redacted]\r\n');
});

test("undici's errors and responses", async () => {
  const [status, reset, { response }] = await logged(`import * as undici from 'undici';
    const url = await serve((req, res) => req.url === '/reset' ? req.socket.destroy() : res.writeHead(503).end('later'));
    undici.setGlobalDispatcher(new undici.Agent());
    const headers = { authorization: 'DUMMY' };
    await undici.request(url, { headers, throwOnError: true }).catch((error) => log.error(error));
    await undici.fetch(url + '/reset', { headers }).catch((error) => log.error(error));
    log.info({ response: await undici.request(url, { headers }), fetched: await undici.fetch(url, { headers }) });`);
  expect(status.err).toMatchObject({ type: 'ResponseStatusCodeError', statusCode: 503 });
  expect(reset.err).toMatchObject({ message: 'fetch failed', cause: { code: 'UND_ERR_SOCKET' } });
  expect(response.statusCode).toBe(503);
});

test.each(['zod', 'zod/v3'])(
  'an error of %s has its issues once, and a message of one line',
  async (entry) => {
    const [{ err }] = await logged(`import { z } from '${entry}';
    const schema = z.object({ user: z.object({ password: z.string().min(9) }), age: z.number() });
    try { schema.parse({ user: { password: 'DUMMY' } }, { reportInput: true }); } catch (error) { log.error(error); }`);
    expect(err.type).toBe('ZodError');
    expect(err.message).toMatch(/^user\.password: .+; age: .+$/);
    expect(err.stack).not.toContain('"code"');
    expect(err.issues).toMatchObject([{ code: 'too_small', path: ['user', 'password'] }, { path: ['age'] }]);
  },
);

test("pg's errors keep their code and detail, without the pool's client", async () => {
  const [query, idle] = await logged(`import pg from 'pg';
    import net from 'node:net';
    const message = (type, body) => Buffer.concat([Buffer.from(type), Buffer.from([0, 0, 0, body.length + 4]), Buffer.from(body)]);
    let peer;
    const server = net.createServer((socket) => {
      peer = socket.on('data', (data) => {
        if (data[0] === 0) socket.write(message('R', '\\0\\0\\0\\0'));
        else socket.write(message('E', 'SERROR\\0C23505\\0Mduplicate key\\0DKey (id)=(1) already exists.\\0tusers\\0\\0'));
        socket.write(message('Z', 'I'));
      });
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const pool = new pg.Pool({ host: '127.0.0.1', port: server.address().port, user: 'ann', password: 'DUMMY', database: 'shop', ssl: false });
    const client = await pool.connect();
    await client.query('insert').catch((error) => log.error(error));
    client.release();
    peer.write(message('E', 'SFATAL\\0C57P01\\0Mterminating connection\\0\\0'));
    log.error((await once(pool, 'error'))[0]);`);
  expect(query.err).toMatchObject({
    type: 'DatabaseError',
    code: '23505',
    detail: 'Key (id)=(1) already exists.',
    table: 'users',
  });
  expect(idle.err.client).toEqual({
    host: '127.0.0.1',
    port: expect.any(Number),
    database: 'shop',
    user: 'ann',
  });
});

test("Mongoose's documents and errors show no hidden value, though their texts quote it", async () => {
  const records = await logged(
    `import mongoose from 'mongoose';
    const shape = { name: { type: String, required: true }, auth: { password: { type: String, minLength: 9 } }, pin: Number, tags: [String] };
    const User = mongoose.model('User', new mongoose.Schema(shape));
    const Shy = mongoose.model('Shy', new mongoose.Schema(shape, { toJSON: { transform: (_, { name }) => ({ name }) } }));
    const error = new User({ auth: { password: 'DUMMY' }, pin: 'DUMMY-PIN' }).validateSync();
    log.error('invalid', error);
    log.error(error.errors.pin);
    const user = new User({ name: 'ann', auth: { password: 'DUMMY' }, tags: ['a'] });
    log.info({ user }, 'saved {} and {}', user, new Shy({ name: 'bo', auth: { password: 'DUMMY' } }));
    log.info('{}', new User({ name: 'open' }));`,
    "redact: ['**.password', '**.pin']",
  );
  expect(records[0].err).toMatchObject({
    type: 'ValidationError',
    message: expect.stringContaining('name: Path `name` is required.'),
    errors: { name: { kind: 'required' }, 'auth.password': '[Redacted]', pin: '[Redacted]' },
  });
  expect(records[1].err).toMatchObject({ type: 'CastError', path: 'pin', value: '[Redacted]' });
  expect(records[2].user).toMatchObject({ name: 'ann', auth: { password: '[Redacted]' }, tags: ['a'] });
  expect(records[2].msg).toMatch(
    /^saved \{\s+name: 'ann',\s+auth: \{ password: '\[Redacted\]' \}.* and \{\s+name: 'bo',\s+auth: \{ password: '\[Redacted\]' \}/s,
  );
  expect(records[3].msg).toContain("name: 'open'");
});

const SERIALIZERS = `serializers: { user: ({ id }) => ({ id, password: 'DUMMY' }), err: (error) => error.code, bad() { throw new Error('no'); } },
  redact: ['user.password']`;

test('serializers apply once, before redaction, to fields, bindings, the context and the error', async () => {
  const records = await logged(
    `const user = { id: 7, key: 'DUMMY' };
    const error = Object.assign(new Error('DUMMY'), { code: 'E1' });
    const child = log.child({ user });
    log.info({ user });
    child.info('child');
    ThreadContext.run({ user }, () => log.info('context'));
    configure({ ...base, serializers: { user: () => 'again' } });
    child.info('reconfigured');
    configure({ ...base, serializers: {} });
    const early = log.child({ user });
    configure(base);
    early.info('early');
    log.error('failed: {}', error);
    log.error({ err: error, bad: 1 }, 'field');`,
    SERIALIZERS,
  );
  expect(records.slice(0, 5).map(({ user }) => user)).toEqual(
    Array(5).fill({ id: 7, password: '[Redacted]' }),
  );
  expect(records.slice(5)).toMatchObject([
    { msg: 'failed: E1', err: 'E1' },
    { err: 'E1', bad: '[Thrown: no]' },
  ]);
});

test('a worker that lacks a serializer leaves the value out, until it calls configure itself', async () => {
  const records = await logged(
    `import { Worker } from 'node:worker_threads';
    await once(new Worker(\`const { configure, getLogger } = require('ringlog');
      const write = () => getLogger('app').info({ user: { id: 7, key: 'DUMMY' }, other: 1 });
      write();
      configure({ ...\${JSON.stringify(base)}, serializers: { user: ({ id }) => id } });
      write();\`, { eval: true }), 'exit');
    log.info({ user: { id: 8 } });`,
    'serializers: { user: ({ id }) => id }',
  );
  expect(records).toMatchObject([
    { user: '[No serializer on this thread]', other: 1 },
    { user: 7 },
    { user: 8 },
  ]);
});
