import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { Project, ROOT } from './process.fixture.js';

/** Runs a script once with pino and once with ringlog/pino, and returns both logs without what must vary. */
async function withBoth(source: string) {
  const project = new Project();
  const logs: string[][] = [];
  for (const [i, name] of ['pino', 'ringlog/pino'].entries()) {
    await project.succeed(
      `import pino from '${name}'; const file = pino.destination({ dest: '${i}.log', sync: ${i === 0} }); ${source}`,
      { name: 'app.mjs' },
    );
    logs.push(
      project
        .lines(`${i}.log`)
        .map((line) => line.replace(/("(?:time|pid|responseTime|remotePort)":|127\.0\.0\.1:)[\d.]+/g, '$10')),
    );
  }
  return logs;
}

test("Fastify's loggerInstance writes what it does with pino", async () => {
  const [theirs, ours] = await withBoth(`import Fastify from 'fastify';
    const app = Fastify({ loggerInstance: pino({ redact: ['user.token'], serializers: { res: (res) => ({ own: res.statusCode }) } }, file) });
    app.get('/hello', async (request) => (request.log.info({ user: { id: 1, token: 't' } }, 'in %s', 'handler'), 'hi'));
    app.get('/quiet', { logLevel: 'warn' }, async (request) => (request.log.info('hidden'), request.log.warn('shown'), 'hi'));
    const error = Object.assign(new Error('broken'), { stack: 'fixed' });
    app.get('/fail', async () => { throw error; });
    const address = await app.listen({ host: '127.0.0.1', port: 0 });
    for (const path of ['/hello', '/quiet', '/fail']) await (await fetch(address + path)).text();
    await app.close();`);
  expect(ours).toEqual(theirs);
  expect(ours.length).toBe(8);
  expect(ours[2]).toContain('"reqId":"req-1","user":{"id":1,"token":"[Redacted]"},"msg":"in handler"');
});

test('Express with pino-http and customProps writes what it does with pino', async () => {
  const [theirs, ours] = await withBoth(`import express from 'express';
    import pinoHttp from 'pino-http';
    const { err, req, res } = pino.stdSerializers;
    const app = express().use(pinoHttp({ logger: pino(file), serializers: { err, req, res },
      customProps: (request) => ({ tenant: 'a', user: request.user }) }));
    app.get('/same', (request, response) => (request.log.info('in handler'), response.end()));
    app.get('/more', (request, response) => ((request.user = 'ann'), response.end()));
    const error = Object.assign(new TypeError('broken'), { stack: 'fixed' });
    app.get('/fail', (_, response) => Object.assign(response, { err: error }).status(500).end());
    const server = app.listen(0, '127.0.0.1', async () => {
      for (const path of ['/same', '/more', '/fail']) await (await fetch('http://127.0.0.1:' + server.address().port + path)).text();
      server.close();
      server.closeAllConnections();
    });`);
  expect(ours).toEqual(theirs);
  expect(ours.map((line) => line.split('"tenant"').length - 1)).toEqual([1, 1, 2, 1]);
  expect(JSON.parse(ours[3]).err.type).toBe('TypeError');
});

test("a Fastify plugin's logSerializers apply, also to the plugins within it", async () => {
  const [theirs, ours] = await withBoth(`import Fastify from 'fastify';
    const app = Fastify({ loggerInstance: pino(file) });
    const inner = async (scope) => scope.get('/', async (request) => (request.log.info({ card: '12345678', pin: 1 }), 'ok'));
    app.register(async (scope) => scope.register(inner, { logSerializers: { pin: () => 0 } }), { logSerializers: { card: (text) => text.slice(-4) } });
    await app.inject('/');`);
  expect(ours).toEqual(theirs);
  expect(ours[1]).toContain('"card":"5678","pin":0');
});

test.each([
  [
    'wraps asJsonSym, also after the first call',
    `const inner = log[asJsonSym];
    log[asJsonSym] = function (object, message, ...rest) {
      return inner.call(this, { ...object, seen: message }, message, ...rest).replace('secret', 'hidden');
    };`,
    '"seen":"> hidden 1"',
  ],
  [
    'calls asJsonSym',
    `file.write(log.child({ b: 2 })[asJsonSym]({ a: 1 }, 'made %d', 40, ',"time":5'));`,
    '"b":2,"a":1,"msg":"made %d"',
  ],
  [
    'wraps writeSym',
    `const inner = log[writeSym];
    log[writeSym] = function (object, message, level) { inner.call(this, { ...object, level2: level }, message + '!', level); };`,
    '"level2":30,"msg":"> secret 1!"',
  ],
  [
    "sets a root's serializers",
    `log[serializersSym] = { ...log[serializersSym], a: () => 'set' }; log[serializersSym].c = () => 'added';`,
    '"a":"set","c":"added"',
  ],
  ["sets a child's serializers", `early[serializersSym] = { a: () => 'set' };`, '"early":true,"a":"set"'],
  [
    'sets a formatter',
    `log[formattersSym].log = (object) => ({ all: object }); early = log;`,
    '"all":{"a":1',
  ],
  ['sets the bindings', `early[chindingsSym] = ',"only":1';`, '"time":0,"only":1,"a":1'],
  ['sets the prefix', `early[msgPrefixSym] = '! ';`, '"msg":"! early"'],
  [
    'finds the stream among own symbols, and adds another',
    `const key = Object.getOwnPropertySymbols(log).find((each) => String(each) === 'Symbol(pino.stream)');
    const seen = [];
    const other = { [needsMetadataGsym]: true, write(line) { seen.push([this.lastLevel, this.lastMsg, JSON.parse(line).a]); } };
    log[key] = pino.multistream([{ stream: log[key] }, { stream: other }]);
    process.once('beforeExit', () => file.write(JSON.stringify(seen) + '\\n'));`,
    '[30,"> secret 1",1]',
  ],
])('code that %s writes what it does with pino', async (_, change, expected) => {
  const [theirs, ours] = await withBoth(`
    const { asJsonSym, chindingsSym, formattersSym, msgPrefixSym, needsMetadataGsym, serializersSym, writeSym } = pino.symbols;
    const log = pino({ msgPrefix: '> ' }, file);
    let early = log.child({ early: true });
    log.info('before');
    ${change}
    log.info({ a: 1, c: 2 }, 'secret %d', 1);
    log.info('100%s');
    log.debug('below the level');
    early.warn({ a: 1 }, 'early');
    log.child({ late: true }).error({ a: 1 });`);
  expect(ours).toEqual(theirs);
  expect(ours.join()).toContain(expected);
});

test("a mixin leaves a call's member named __proto__ in the line", async () => {
  const stdout = await new Project().succeed(`import pino from 'ringlog/pino';
    pino({ base: null, timestamp: false, mixin: () => ({ a: 1 }) }).info(JSON.parse('{"__proto__":2}'));`);
  expect(stdout).toBe('{"level":30,"a":1,"__proto__":2}\n');
});

test('pino-pretty reads the output, and works as a stream', async () => {
  const project = new Project();
  const calls = `log.child({ id: 7 }).warn({ err: Object.assign(new Error('broken'), { stack: 'Error: broken' }) }, 'took %d ms', 5);`;
  const input = await project.succeed(
    `import pino from 'ringlog/pino'; const log = pino({ name: 'app' }); ${calls}`,
  );
  const pretty = spawnSync(
    process.execPath,
    [join(ROOT, 'node_modules/pino-pretty/bin.js'), '--no-colorize', '-i', 'time,pid,hostname'],
    { input, encoding: 'utf8' },
  );
  expect(pretty.stdout).toMatch(/^WARN \(app\): took 5 ms\n {4}id: 7\n {4}err: \{\n.*"type": "Error"/s);
  const streamed = await project.succeed(`import pino from 'ringlog/pino'; import pretty from 'pino-pretty';
    const log = pino({ name: 'app' }, pretty({ colorize: false, ignore: 'time,pid,hostname', sync: true })); ${calls}`);
  expect(streamed).toBe(pretty.stdout);
});

test('the types serve both module systems, Fastify and pino-http', () => {
  const project = new Project();
  const uses = `
    const options: pino.LoggerOptions<'notice'> = { customLevels: { notice: 35 }, timestamp: pino.stdTimeFunctions.isoTime };
    const custom = pino(options, pino.destination({ dest: 'a.log', sync: true }));
    custom.child({ a: 1 }, { msgPrefix: '> ' }).notice({ a: 1 }, '%s', 'b');
    // @ts-expect-error: no such level
    custom.loud('x');
    // @ts-expect-error: no such option
    pino({ levle: 'info' });
    const log: pino.Logger = pino.default(pino.multistream([{ level: 'warn', stream: pino.transport({ target: 'pino/file' }) }]));
    const named: Logger = namedPino({ serializers: { err: stdSerializers.err } });
    log.error(new Error('x'));
    Fastify({ loggerInstance: log }).get('/', (request) => request.log.info('x'));
    Fastify({ loggerInstance: custom }).log.notice('x');
    pinoHttp({ logger: named });
    const theirs: TheirLogger = log;
    export const back: Logger = theirs;`;
  const shared = `import { type Logger, pino as namedPino, stdSerializers } from 'ringlog/pino';
    import type { Logger as TheirLogger } from 'pino';
    import { fastify as Fastify } from 'fastify';
    import { pinoHttp } from 'pino-http';`;
  project.write('a.mts', `import pino from 'ringlog/pino'; ${shared} ${uses}`);
  project.write('b.cts', `import pino = require('ringlog/pino'); ${shared} ${uses}`);
  project.write('c.cts', `import pino from 'ringlog/pino'; ${shared} ${uses}`);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    types: ['node'],
    skipLibCheck: true,
  };
  project.write('tsconfig.json', JSON.stringify({ compilerOptions }));
  const tsc = spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], {
    cwd: project.folder,
    encoding: 'utf8',
  });
  expect([tsc.stdout, tsc.status]).toEqual(['', 0]);
});

test('a minified bundle runs a transport', async () => {
  const project = new Project();
  const entry = project.write(
    'entry.mjs',
    `import pino from 'ringlog/pino';
    pino({ transport: { target: 'pino-pretty', options: { ignore: 'time,pid,hostname', colorize: false } } }).info('%d', 1);`,
  );
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    platform: 'node',
    format: 'esm',
    write: false,
  });
  expect(await project.succeed(outputFiles[0].text)).toBe('INFO: 1\n');
});
