// Logs to standard output from two threads, and sends its resident size after each hundredth of the events.
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { isMainThread, Worker } from 'node:worker_threads';
import { configure, flush, getLogger, stats } from 'ringlog';

const events = Number(process.argv[2]);
const SAMPLES = 100;
const report = (message) => writeSync(3, `${JSON.stringify(message)}\n`);

function flood(from, to) {
  const log = getLogger('soak');
  for (let i = from; i < to; i++) {
    // Texts, keys and logger names without end must not fill any table.
    if (i % 64 === 0)
      getLogger(`name${i}`)
        .child({ [`key${i}`]: i })
        .info(`text ${i}`);
    else if (i % 4 === 0) log.info({ id: i, state: 'open' }, 'fields');
    else log.info('{} of {}', i, 'many');
  }
}

const half = Math.floor(events / 2);
if (isMainThread) {
  configure({
    ring: { size: '1MB', journal: 'journal' },
    appenders: { out: { type: 'Console', layout: { type: 'PatternLayout', pattern: '%m%K%n' } } },
    root: { appenders: ['out'] },
  });
  const exit = once(new Worker(new URL(import.meta.url), { argv: [events] }), 'exit');
  for (let sample = 0; sample < SAMPLES; sample++) {
    flood(Math.floor((half * sample) / SAMPLES), Math.floor((half * (sample + 1)) / SAMPLES));
    report({ resident: process.memoryUsage.rss() });
  }
  await exit;
  await flush();
  report(stats());
} else flood(half, events);
