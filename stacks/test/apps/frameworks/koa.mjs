import Koa from 'koa';
import logger from 'koa-pino-logger';
import { failure, visit } from './visit.mjs';

const app = new Koa();
app.silent = true;
app.use(
  logger({ redact: ['req.headers.authorization'], customErrorObject: (_, __, ___, { res }) => ({ res }) }),
);
app.use((context) => {
  if (context.path === '/fail') throw failure();
  context.log.info({ user: 7 }, 'in %s', 'handler');
  context.body = 'hi';
});
const server = app.listen(0, '127.0.0.1');
await visit(server);
server.close();
