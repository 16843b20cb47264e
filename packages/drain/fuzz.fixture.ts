import fs from 'node:fs';
import { resolve, sep } from 'node:path';
import { registerThreadedAppenders } from '../appenders/threaded.js';
import { recoverJournals } from './recovery.js';

registerThreadedAppenders();

/**
 * Recovers `original` once for each list of edits in edits.json, and prints each result. It runs as a process
 * of its own so that a hang or a crash is the test's to see. A write outside the folder is refused and printed.
 */
const inside = (path: unknown) => resolve(String(path)).startsWith(process.cwd() + sep);
for (const name of ['openSync', 'mkdirSync', 'writeFileSync', 'appendFileSync', 'renameSync', 'rmSync']) {
  const real = fs[name];
  fs[name] = (path: unknown, second: unknown, ...rest: unknown[]) => {
    const harmless = typeof path === 'number' || (name === 'openSync' && (second ?? 'r') === 'r');
    if (harmless || (inside(path) && (name !== 'renameSync' || inside(second))))
      return real(path, second, ...rest);
    console.log(JSON.stringify({ outside: path }));
    throw new Error('outside the folder');
  };
}

async function main() {
  const original = fs.readFileSync('original');
  for (const edits of JSON.parse(fs.readFileSync('edits.json', 'utf8'))) {
    const bytes = Buffer.from(original);
    for (const { at, value, length } of edits) bytes.fill(value, at, Math.min(at + length, bytes.length));
    for (const folder of ['journal', 'logs']) fs.rmSync(folder, { recursive: true, force: true });
    fs.cpSync('logs-as-left', 'logs', { recursive: true });
    fs.mkdirSync('journal');
    fs.writeFileSync('journal/ringlog-000000000000001-1-a.journal', bytes, { mode: 0o600 });
    const [result] = await recoverJournals('journal', { report() {}, progressed() {} });
    const text = (name: string) =>
      new TextDecoder('utf8', { fatal: true }).decode(fs.readFileSync(`logs/${name}`));
    for (const line of text('json.log').split('\n').slice(0, -1)) JSON.parse(line);
    console.log(JSON.stringify({ ...result, files: fs.readdirSync('logs') }));
  }
}

main();
