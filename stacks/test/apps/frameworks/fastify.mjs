import Fastify from 'fastify';
import { failure, visit } from './visit.mjs';

const app = Fastify({ logger: true });
const pages = async (scope) => {
  scope.get('/hello', { logSerializers: { user: () => 7 } }, async (request) => {
    request.log.info({ user: { token: 'dummy' }, authorization: 'dummy' }, 'in %s', 'handler');
    return 'hi';
  });
  scope.get('/fail', async () => {
    throw failure();
  });
};
app.register(pages, { logSerializers: { authorization: () => '[Redacted]' } });
await app.listen({ host: '127.0.0.1', port: 0 });
await visit(app.server);
await app.close();
