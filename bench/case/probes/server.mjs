// Fastify with its usual two lines a request, under load from another process on loopback.
import Fastify from 'fastify';
import { generateLoad } from '../load.mjs';
import { Subject } from '../subject.mjs';

export async function measure(spec) {
  const { logger } = await Subject.open(spec);
  const app = Fastify({ loggerInstance: logger.log, forceCloseConnections: true });
  // Fastify logs once when it listens, and once beside each of these hooks.
  let calls = 1;
  const count = (_request, _reply, done) => {
    calls++;
    done();
  };
  app.addHook('onRequest', count).addHook('onResponse', count);
  app.get('/', (_request, reply) => void reply.send({ hello: 'world' }));
  const url = await app.listen({ host: '127.0.0.1', port: 0 });

  await generateLoad(url, spec.warmMs);
  await logger.settle();
  const metrics = await generateLoad(url, spec.ms);
  await app.close();
  await logger.settle();
  await logger.close();
  return { lines: logger.log ? calls : 0, metrics };
}
