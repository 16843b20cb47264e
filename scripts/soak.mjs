import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { soakKills } from './soak/kills.mjs';
import { soakMemory } from './soak/memory.mjs';

const USAGE = 'Usage: npm run soak -- [--kills 500] [--events 100000000] [--seed N] [--keep]';

const { values } = parseArgs({
  options: {
    kills: { type: 'string', default: '500' },
    events: { type: 'string', default: '100000000' },
    seed: { type: 'string', default: String(Date.now() % 1e9) },
    keep: { type: 'boolean', default: false },
  },
});
const [kills, events, seed] = [values.kills, values.events, values.seed].map(Number);
if (![kills, events, seed].every((value) => Number.isSafeInteger(value) && value >= 0)) {
  console.error(USAGE);
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), 'ringlog-soak-'));
const children = new AbortController();
const spawnOptions = {
  env: Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('RINGLOG_'))),
  signal: children.signal,
  killSignal: 'SIGKILL',
};
process.on('exit', (code) => {
  children.abort();
  if (values.keep && code !== 0) console.error(`The files are in ${folder}`);
  else rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

console.log(`seed ${seed}`);
if (kills > 0) await soakKills({ folder, kills, seed, spawnOptions });
if (events > 0) await soakMemory({ folder, events, spawnOptions });
