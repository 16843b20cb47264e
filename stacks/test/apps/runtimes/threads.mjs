// Four threads log at once through a small ring.
import { once } from 'node:events';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { configure, flush, getLogger, stats } from 'ringlog';

function log(name) {
  for (let i = 0; i < 5000; i++) getLogger(name).info('{} {}', i, 'é'.repeat(i % 90));
}

if (isMainThread) {
  const layout = { type: 'PatternLayout', pattern: '%c %m%n' };
  configure({ ring: { size: '64kb' }, appenders: { out: { type: 'File', fileName: 'out.log', layout } } });
  const workers = ['a', 'b', 'c'].map((name) => new Worker(new URL(import.meta.url), { workerData: name }));
  const exits = workers.map((worker) => once(worker, 'exit'));
  await once(workers[0], 'online');
  log('main');
  await Promise.all(exits);
  await flush();
  console.log(JSON.stringify(stats()));
} else {
  log(workerData);
}
