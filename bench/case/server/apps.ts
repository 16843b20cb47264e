// The same small service on each framework. Its one route logs a line of its own, and answers with JSON.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { FastifyBaseLogger } from 'fastify';
import type { Logger } from 'pino';
import type { Options } from 'pino-http';
import type { Spec } from '../spec.js';
import type { CommonLogger } from '../workloads/workload.js';

export interface App {
  server: Server;
  /** How many lines the requests so far have made, if there is a logger. */
  lines(): number;
}

const HOST = '127.0.0.1';
const ROUTE = '/users/:id';
const HEADERS = ['host', 'user-agent'];

/** pino-http with the fields of `ringlog/http`: the request's id on every line, and a flat access line. */
const CUT: Options = {
  quietReqLogger: true,
  quietResLogger: true,
  wrapSerializers: false,
  serializers: { req: () => undefined },
  customSuccessObject: (
    request: IncomingMessage,
    response: ServerResponse,
    usual: { responseTime: number },
  ) => ({
    method: request.method,
    url: request.url,
    status: response.statusCode,
    ms: usual.responseTime,
    remoteAddress: request.socket.remoteAddress,
    headers: { host: request.headers.host, 'user-agent': request.headers['user-agent'] },
  }),
};

function logCart(log: Pick<CommonLogger, 'info'> | undefined, userId: string): void {
  log?.info({ userId, plan: 'pro', items: 3 }, 'cart loaded');
}

async function startFastify(log: object | undefined): Promise<App> {
  const { default: fastify } = await import('fastify');
  const app = fastify({ loggerInstance: log as FastifyBaseLogger | undefined });
  let requests = 0;
  app.get<{ Params: { id: string } }>(ROUTE, (request, reply) => {
    requests++;
    logCart(request.log, request.params.id);
    reply.send({ id: request.params.id });
  });
  await app.listen({ host: HOST, port: 0 });
  // Fastify logs once when it listens, and at both ends of each request.
  return { server: app.server, lines: () => 1 + 3 * requests };
}

async function startExpress({ accessLog }: Spec, log: object | undefined): Promise<App> {
  const { default: express } = await import('express');
  const app = express();
  const server = createServer(app);
  if (accessLog === 'ringlog') {
    const { logRequests } = await import('ringlog/http');
    logRequests(server, { headers: HEADERS });
  } else if (log) {
    const { pinoHttp } = await import('pino-http');
    app.use(pinoHttp({ ...(accessLog === 'cut' && CUT), logger: log as Logger }));
  }
  let requests = 0;
  app.get(ROUTE, (request, response) => {
    requests++;
    logCart(request.log, request.params.id);
    response.json({ id: request.params.id });
  });
  await once(server.listen(0, HOST), 'listening');
  return { server, lines: () => 2 * requests };
}

export function startApp(spec: Spec, log: object | undefined): Promise<App> {
  return spec.framework === 'express' ? startExpress(spec, log) : startFastify(log);
}
