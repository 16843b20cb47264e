import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Project } from './process.fixture.js';

const SCRIPT = readFileSync(new URL('pino-differential.fixture.mjs', import.meta.url), 'utf8');

/** Only the digits of the time may differ, and not how many there are. */
const withoutTime = (line: string) =>
  line.replace(/"time":(\d{10,}|"\d{4}-[^"]+")/, (time) => time.replace(/\d/g, '0'));

test.each([1, 2])(
  'random calls give the same bytes as pino, through the ring to a file (seed %i)',
  async (seed) => {
    const project = new Project();
    await project.succeed(SCRIPT, { args: [String(seed), '120'] });
    const [theirs, ours] = ['theirs.log', 'ours.log'].map((name) => project.lines(name).map(withoutTime));
    expect(theirs.length).toBeGreaterThan(3000);
    for (const [i, line] of theirs.entries()) expect(ours[i], `line ${i + 1}`).toBe(line);
    expect(ours.length).toBe(theirs.length);
  },
);
