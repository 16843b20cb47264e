import { spawnSync } from 'node:child_process';
import { IMPORTS } from './process.fixture.js';

/**
 * The start of a script: it sends bare messages to these appenders and defines `log`, and `report`, which
 * writes the errors heard and `stats()` to report.json. `more` is source text for further keys.
 */
export function configured(appenders, settings = {}, more = '') {
  const layout = { type: 'PatternLayout', pattern: '%m%n' };
  const entries = Object.entries<object>(appenders).map(([name, appender]) => [
    name,
    { layout, ...appender },
  ]);
  const root = { level: 'info', appenders: Object.keys(appenders) };
  return `${IMPORTS} import * as fs from 'node:fs';
    const errors = [];
    configure({ ...${JSON.stringify({ appenders: Object.fromEntries(entries), root, ...settings })},
      onError: (error) => errors.push(error.message), ${more} });
    const log = getLogger('app');
    async function report() {
      await flush();
      await new Promise((resolve) => setTimeout(resolve, 100));
      fs.writeFileSync('report.json', JSON.stringify({ errors, stats: stats() }) + '\\n');
    }`;
}

export const hasTool = (name) => spawnSync(name, ['--version']).status === 0;

/** The rest of a script: 5000 lines under a limit on file sizes, which fails as a full disk does, and 5000 without. */
export const FILL_THE_DISK = `
  import { execFileSync } from 'node:child_process';
  const limit = (bytes) => execFileSync('prlimit', ['--pid', String(process.pid), '--fsize=' + bytes + ':']);
  limit(200_000);
  for (let n = 0; n < 10_000; n++) {
    log.info('{} {}', n, 'x'.repeat(100));
    if (n !== 4999) continue;
    await flush();
    limit('unlimited');
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
  await report();`;

/** Groups lines by their first word, which is taken off. */
export function linesByWriter(lines: string[]) {
  const writers: Record<string, string[]> = {};
  for (const line of lines) {
    const space = line.indexOf(' ');
    writers[line.slice(0, space)] ??= [];
    writers[line.slice(0, space)].push(line.slice(space + 1));
  }
  return writers;
}

/** The rest of a script: logs 50,000 numbers from `process.argv[2]`, and kills itself with a backlog. */
export const LOG_AND_DIE = `
  const from = Number(process.argv[2]);
  log.info('{}', from);
  await flush();
  for (let n = from + 1; n < from + 50_000; n++) log.info('{}', n);
  process.kill(process.pid, 'SIGKILL');`;

/** The rest of a script: three Workers and the main thread each log 2000 numbered lines under their own name. */
export const FOUR_THREADS = `
  import { once } from 'node:events';
  import { Worker } from 'node:worker_threads';
  const code = \`const log = require('ringlog').getLogger('app');
    const id = require('node:worker_threads').workerData;
    for (let n = 0; n < 2000; n++) log.info('{} {}', id, n);\`;
  fs.writeFileSync('thread.cjs', code);
  const workers = [...'abc'].map((workerData) => new Worker('./thread.cjs', { workerData }));
  const ended = Promise.all(workers.map((worker) => once(worker, 'exit')));
  for (let n = 0; n < 2000; n++) {
    log.info('{} {}', 'main', n);
    if (n % 20 === 0) await new Promise((resolve) => setTimeout(resolve, 1));
  }
  await ended;
  await report();`;
