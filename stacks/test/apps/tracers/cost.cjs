// Prints the calling thread's nanoseconds of CPU for one call in a span. Run by cost.mjs.
const { readFileSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const pino = require('pino');

const BURST = 1000;
const BURSTS = 40;
const cpuNanos = () => Number.parseInt(readFileSync('/proc/thread-self/schedstat', 'utf8'), 10);
const inSpan = globalThis.tracer?.inSpan ?? ((work) => work());
const log = pino(process.env.WORKER ? { transport: { target: 'pino/file' } } : {}).child({ reqId: 'req-1' });

async function measure(calls) {
  await sleep(1);
  const start = cpuNanos();
  for (let burst = 0; burst < BURSTS; burst++) {
    for (let i = 0; i < calls; i++) log.info({ user: 'ann', items: i }, 'cart loaded in %d ms', 12);
    // Work that a call leaves for the event loop counts too. Sleeping also brings the kernel's figure up to date.
    await sleep(2);
  }
  return cpuNanos() - start;
}

inSpan(async () => {
  await measure(BURST);
  const busy = await measure(BURST);
  const idle = await measure(0);
  process.stderr.write(`cost ${(busy - idle) / (BURST * BURSTS)}\n`);
});
