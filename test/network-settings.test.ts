import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  HOST,
  httpCollector,
  makeCertificate,
  streamCollector,
  until,
} from '../packages/appenders/network/collectors.fixture.js';
import { IMPORTS, Project } from './process.fixture.js';

/** Set RINGLOG_TEST_NODE to another Node binary to run these with it. Node 24 has all that they need. */
const node = process.env.RINGLOG_TEST_NODE ?? process.execPath;
const holds = (expression) =>
  execFileSync(node, ['-p', `Boolean(${expression})`], { encoding: 'utf8' }) === 'true\n';
const hasFlag = (flag) => holds(`process.allowedNodeEnvironmentFlags.has('${flag}')`);
const UNSET = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /proxy|^OTEL_|^SSL_CERT|^NODE_(EXTRA_CA|USE_|OPTIONS)/i.test(name))
    .map((name) => [name, undefined]),
);

/** The two ways to give Node a flag. */
const WAYS = [
  ['as a flag', (flag, env = {}) => ({ execArgv: [flag], env })],
  ['in NODE_OPTIONS', (flag, env = {}) => ({ env: { ...env, NODE_OPTIONS: `--no-warnings "${flag}"` } })],
] as const;

/** Logs one event, and returns what was reported. */
async function send(appender, { env = {}, execArgv = [], before = '', after = '' }: any = {}) {
  const { stderr, code } = await new Project().run(
    `${IMPORTS} import tls from 'node:tls';
    ${before}
    configure({ appenders: { out: ${JSON.stringify(appender)} }, shutdownTimeout: '2s' });
    ${after}
    getLogger().info('hello');`,
    { node, execArgv, env: { ...UNSET, ...env } },
  );
  expect(code).toBe(0);
  return stderr;
}

describe('certificate authorities', () => {
  /** Sends by OTLP and by a socket to collectors whose certificate only `settingsFor` makes trusted. */
  async function expectTrusted(settingsFor, reported = /^$/) {
    const secure = makeCertificate();
    const [otlp, stream] = [await httpCollector({ secure }), await streamCollector({ secure })];
    const reports = await Promise.all([
      send({ type: 'OpenTelemetry', endpoint: otlp.endpoint }, settingsFor(secure)),
      send({ type: 'Socket', protocol: 'TLS', host: HOST, port: stream.port }, settingsFor(secure)),
    ]);
    for (const report of reports) expect(report).toMatch(reported);
    await until(() => stream.lines().length > 0);
    expect(String(otlp.requests[0].body)).toContain('hello');
    expect(stream.lines()[0]).toContain('hello');
  }

  test('an unknown one is refused', async () => {
    const { endpoint, requests } = await httpCollector({ secure: makeCertificate() });
    expect(await send({ type: 'OpenTelemetry', endpoint })).toMatch(/self.signed/);
    expect(requests).toEqual([]);
  });

  test('NODE_EXTRA_CA_CERTS', () =>
    expectTrusted(({ certFile }) => ({ env: { NODE_EXTRA_CA_CERTS: certFile } })));

  for (const flag of ['--use-openssl-ca', '--use-system-ca']) {
    test.runIf(hasFlag(flag)).each(WAYS)(`${flag} %s`, (_, give) =>
      expectTrusted(({ certFile }) =>
        give(flag, { SSL_CERT_FILE: certFile, NODE_EXTRA_CA_CERTS: makeCertificate().certFile }),
      ),
    );
  }

  describe.runIf(holds('tls.setDefaultCACertificates'))('tls.setDefaultCACertificates', () => {
    const trust = ({ cert }) => `tls.setDefaultCACertificates([${JSON.stringify(String(cert))}]);`;

    test('before the drain thread starts', () => expectTrusted((secure) => ({ before: trust(secure) })));

    test('after it has started', () =>
      expectTrusted((secure) => ({ before: `getLogger(); await flush(); ${trust(secure)}` })));

    test('just after the configuration', () => expectTrusted((secure) => ({ after: trust(secure) })));

    test('later, when the next attempt has them', () =>
      expectTrusted(
        (secure) => ({
          after: `await new Promise(setImmediate); ${trust(secure)} getLogger().info('hello'); await flush();`,
        }),
        /^$|self.signed/,
      ));
  });
});

describe('versions of TLS', () => {
  async function versionWith(settings, maxVersion = 'TLSv1.3') {
    const certificate = makeCertificate();
    let version = null;
    const { port } = await streamCollector({
      secure: { ...certificate, maxVersion },
      onConnection: (socket) => {
        version = socket.getProtocol();
      },
    });
    const tls = { caFile: certificate.certFile };
    await send({ type: 'Syslog', protocol: 'TLS', host: HOST, port, tls }, settings);
    return version;
  }

  test('are all allowed by default', async () => {
    expect([await versionWith({}), await versionWith({}, 'TLSv1.2')]).toEqual(['TLSv1.3', 'TLSv1.2']);
  });

  test.each(WAYS)('follow a limit given %s', async (_, give) => {
    expect(await versionWith(give('--tls-max-v1.2'))).toBe('TLSv1.2');
    expect(await versionWith(give('--tls-min-v1.3'), 'TLSv1.2')).toBe(null);
  });

  test.each(WAYS)("reach a pino transport's thread when given %s", async (_, give) => {
    const project = new Project();
    project.write(
      'target.cjs',
      `module.exports = () => {
        require('node:fs').writeFileSync('version', require('node:tls').DEFAULT_MAX_VERSION);
        return require('node:fs').createWriteStream('out.log');
      };`,
    );
    const { env, execArgv } = { execArgv: [], ...give('--tls-max-v1.2') };
    await project.run(
      `import pino from 'ringlog/pino';
      pino(pino.transport({ target: process.cwd() + '/target.cjs' })).info('hello');`,
      { node, execArgv, env: { ...UNSET, ...env } },
    );
    expect(project.read('version')).toBe('TLSv1.2');
  });

  test('follow tls.DEFAULT_MAX_VERSION', async () => {
    expect(await versionWith({ before: `tls.DEFAULT_MAX_VERSION = 'TLSv1.2';` })).toBe('TLSv1.2');
  });
});

describe.runIf(hasFlag('--use-env-proxy'))('a proxy', () => {
  /** Sends through a proxy that leads to the collector alone, and returns the methods that the proxy saw. */
  async function methodsAtProxy(settingsFor, secure = null) {
    const collector = await httpCollector({ secure });
    const methods: string[] = [];
    const proxy = http.createServer((request, response) => {
      const { method, headers } = request;
      methods.push(method);
      request.pipe(http.request(collector.endpoint, { method, headers }, (answer) => answer.pipe(response)));
    });
    proxy.on('connect', ({ method }, socket) => {
      methods.push(method);
      socket.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(net.connect(collector.port, HOST).on('error', () => {})).pipe(socket);
    });
    await once(proxy.listen(0, HOST), 'listening');
    onTestFinished(() => void proxy.close());
    const url = `http://${HOST}:${proxy.address().port}`;
    const tls = secure ? { caFile: secure.certFile } : undefined;
    const settings = settingsFor({ HTTP_PROXY: url, HTTPS_PROXY: url, NODE_NO_WARNINGS: '1' });
    expect(await send({ type: 'OpenTelemetry', endpoint: collector.endpoint, tls }, settings)).toBe('');
    expect(String(collector.requests[0].body)).toContain('hello');
    return methods;
  }

  test.each([
    ...WAYS,
    ['by NODE_USE_ENV_PROXY', (_flag, env) => ({ env: { ...env, NODE_USE_ENV_PROXY: '1' } })],
  ])('is used when asked for %s', async (_, give) => {
    const settingsFor = (env) => give('--use-env-proxy', env);
    expect(await methodsAtProxy(settingsFor)).toEqual(['POST']);
    expect(await methodsAtProxy(settingsFor, makeCertificate())).toEqual(['CONNECT']);
  });

  test('is not used unasked, or for a host in NO_PROXY', async () => {
    expect(await methodsAtProxy((env) => ({ env }))).toEqual([]);
    const exempt = (env) => ({ env: { ...env, NODE_USE_ENV_PROXY: '1', NO_PROXY: HOST } });
    expect(await methodsAtProxy(exempt)).toEqual([]);
  });
});
