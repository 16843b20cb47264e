// An HTTP server and a piscina pool that log through one ring to one file.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { GCProfiler } from 'node:v8';
import Piscina from 'piscina';
import { configure, flush, getLogger, stats } from 'ringlog';
import { logRequests } from 'ringlog/http';

const FILE = 'logs/example.log';
const pattern = '%d %-5p %c{1.} [%t] %notEmpty{#%X{reqId} }%m%notEmpty{ %K{url} %K{status}}%n%ex';

// Before the pool starts, so that its threads inherit the ring.
configure({
  appenders: {
    file: {
      type: 'RandomAccessFile',
      fileName: FILE,
      append: false,
      layout: { type: 'PatternLayout', pattern },
    },
  },
  root: { level: 'info', appenders: ['file'] },
});

const log = getLogger('http.server');
const pool = new Piscina({ filename: new URL('primes.mjs', import.meta.url).href, maxThreads: 2 });

const server = createServer(async (request, response) => {
  try {
    response.end(String(await pool.run({ reqId: request.id, below: Number(request.url.slice(1)) })));
  } catch (error) {
    request.log.warn('refused {}: {}', request.url, error.message);
    response.writeHead(400).end();
  }
});
// One line for each request. With `context`, every logger's events on this thread carry its id.
logRequests(server, { logger: log, context: true });
await once(server.listen(0, '127.0.0.1'), 'listening');

const get = (path) =>
  fetch(`http://127.0.0.1:${server.address().port}${path}`).then((response) => response.text());
await Promise.all(['/100', '/100000', '/many'].map(get));
server.close();
await pool.destroy();
await flush();
console.log(`${FILE}:\n${readFileSync(FILE, 'utf8')}`);

function burst(count) {
  for (let i = 0; i < count; i++) log.info('GET {} took {} ms', '/100', i);
}

// Code allocates until V8 has optimised it, so the count starts after a warm-up.
for (let round = 0; round < 30; round++) burst(10_000);
const profiler = new GCProfiler();
profiler.start();
burst(1_000_000);
const collections = profiler.stop().statistics.length;
await flush();
console.log(`Garbage collections during 1,000,000 more calls: ${collections}`);
console.log(stats());
