import Hapi from '@hapi/hapi';
import plugin from 'hapi-pino';
import pino from 'pino';
import { failure, visit } from './visit.mjs';

const redact = ['req.headers.authorization'];
const server = Hapi.server({ host: '127.0.0.1', debug: false });
await server.register({
  plugin,
  options: process.argv[2] === 'instance' ? { instance: pino({ redact }) } : { redact },
});
server.route({
  method: 'GET',
  path: '/{page}',
  handler(request) {
    if (request.params.page === 'fail') throw failure();
    request.logger.info({ user: 7 }, 'in %s', 'handler');
    request.log(['warn'], 'by hapi');
    return 'hi';
  },
});
await server.start();
await visit(server.listener);
await server.stop();
