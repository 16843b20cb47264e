import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { pinoLogger } from 'hono-pino';
import { failure, visit } from './visit.mjs';

const app = new Hono();
app.use(pinoLogger({ pino: { redact: ['req.headers.authorization'] } }));
app.get('/hello', (context) => {
  context.var.logger.assign({ cart: 3 });
  context.var.logger.info({ user: 7 }, 'in %s', 'handler');
  return context.text('hi');
});
app.get('/fail', () => {
  throw failure();
});
app.onError((_, context) => context.text('sorry', 500));
const server = serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 });
await visit(server);
server.close();
