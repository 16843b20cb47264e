import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CONTROL_WORDS, Control } from '../packages/drain/memory.js';
import { IMPORTS, type Project, ROOT } from './process.fixture.js';

export const WORKERS = `import { isMainThread, setEnvironmentData, Worker, workerData } from 'node:worker_threads';
  import { once } from 'node:events';
  import fs from 'node:fs';
  const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  const spawn = (data) => new Worker(new URL(import.meta.url), { workerData: data });
  const onDisk = () => (fs.existsSync('app.log') ? fs.readFileSync('app.log', 'utf8').split('\\n').slice(0, -1) : []);
  const print = (value) => fs.writeSync(1, JSON.stringify(value) + '\\n');`;

/**
 * The start of a script in which the main thread sends everything to app.log, as bare messages, and also to
 * `appender`: the source of a Custom appender's `append(event, encoded)` body, which sees `shared` and `fs`.
 * `more` is source text for further keys of the configuration. Reports gather in `errors`.
 */
export function withAppender(project: Project, appender: string, more = '') {
  project.write(
    'appender.cjs',
    `const fs = require('node:fs');
    const shared = require('node:worker_threads').getEnvironmentData('shared');
    module.exports = () => ({ append(event, encoded) { ${appender} } });`,
  );
  return `${IMPORTS} ${WORKERS}
    const shared = new Int32Array(new SharedArrayBuffer(64));
    const errors = [];
    const openGate = () => { Atomics.store(shared, 0, 1); Atomics.notify(shared, 0); };
    const layout = { type: 'PatternLayout', pattern: '%m%n' };
    const base = {
      appenders: { out: { type: 'File', fileName: 'app.log', layout }, own: { type: 'Custom', module: './appender.cjs', layout } },
      root: { level: 'trace', appenders: ['out', 'own'] }, onError: (error) => errors.push(error.message), ${more} };
    if (isMainThread) { setEnvironmentData('shared', shared); configure(base); }
    const log = getLogger('app');`;
}

/** An appender that holds up the drain thread until the script calls `openGate`. */
export const GATE = 'Atomics.wait(shared, 0, 0);';

/** The numbers of each thread, from lines of the form `thread number`. */
export function byThread(lines: string[]) {
  const threads: Record<string, string[]> = {};
  for (const [thread, number] of lines.map((line) => line.split(' '))) {
    threads[thread] ??= [];
    threads[thread].push(number);
  }
  return threads;
}

export async function eventually(condition: () => boolean) {
  while (!condition()) await sleep(5);
}

export function journalsOf(project: Project) {
  return readdirSync(project.path('journal')).sort();
}

/** Runs `ringlog recover journal`. */
export function recover(project: Project) {
  const command = JSON.stringify(join(ROOT, 'dist/cli.js'));
  return project.run(`require(${command});`, { name: 'recover.cjs', args: ['recover', 'journal'] });
}

/**
 * Source text for the configuration's keys that keep every record in a journal. The drain thread never gets going,
 * and callers find the drain lock taken, as they do once that thread has it.
 */
export function undrained(project: Project, ring = '') {
  project.write('hold.cjs', 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);');
  const takeLock = `const swap = Atomics.compareExchange;
    Atomics.compareExchange = (words, index, from, to) =>
      index === ${Control.DrainLock} && words.length === ${CONTROL_WORDS} ? 4 : swap(words, index, from, to);`;
  return `ring: { journal: 'journal', ${ring} }, workerExecArgv: ['--require', './hold.cjs'], ...(() => { ${takeLock} })()`;
}

export const KILL = `process.kill(process.pid, 'SIGKILL');`;
