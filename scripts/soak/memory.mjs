import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const FLOOD = fileURLToPath(new URL('flood.mjs', import.meta.url));
const MB = 2 ** 20;
/** Over 100 million events this is less than half a byte for each. */
const ALLOWED_GROWTH = 24 * MB;

/** Counts the lines of a long run, and compares its peak of memory in the first third with that in the rest. */
export async function soakMemory({ folder, events, spawnOptions }) {
  // Left alone, V8 goes on enlarging the young generation for the garbage that the program itself makes.
  const child = spawn(process.execPath, ['--expose-gc', '--max-semi-space-size=2', FLOOD, events], {
    ...spawnOptions,
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
  });
  let lines = 0;
  child.stdout.on('data', (bytes) => {
    for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) lines++;
  });
  const resident = [];
  let stats;
  createInterface({ input: child.stdio[3] }).on('line', (line) => {
    stats = JSON.parse(line);
    if (stats.resident && resident.push(stats.resident) % 10 === 0)
      console.log(`${resident.length}%: ${Math.round(stats.resident / MB)} MB resident`);
  });
  const [code, signal] = await once(child, 'close');

  if (code !== 0) throw new Error(`the flood ended with ${signal ?? code}`);
  if (lines !== events || stats.written !== events)
    throw new Error(`${events} events gave ${lines} lines and ${JSON.stringify(stats)}`);
  const [early, late] = [resident.slice(0, 33), resident.slice(33)].map((sizes) => Math.max(...sizes));
  const peaks = `${Math.round(early / MB)} MB in the first third and ${Math.round(late / MB)} MB after it`;
  if (late - early > ALLOWED_GROWTH) throw new Error(`memory grows: ${peaks}`);
  console.log(`${lines} events written, with at most ${peaks}`);
}
