import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeCharts } from './charts.mjs';
import { fillPage } from './page.mjs';

const RESULTS = fileURLToPath(new URL('../results', import.meta.url));
const DOCS = fileURLToPath(new URL('../../docs', import.meta.url));

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

/** Replaces a suite's stored result whole, so that no ratio mixes two runs. */
function store(name, result) {
  const file = join(RESULTS, `node-${Number.parseInt(result.environment.node, 10)}.json`);
  const stored = existsSync(file) ? readJson(file) : {};
  writeFileSync(file, JSON.stringify({ ...stored, [name]: result }));
}

/** `{ major, results }` for each stored version of Node, oldest first. */
function storedVersions() {
  return readdirSync(RESULTS)
    .map((name) => Number(/^node-(\d+)\.json$/.exec(name)?.[1]))
    .filter(Boolean)
    .sort((a, b) => a - b)
    .map((major) => ({ major, results: readJson(join(RESULTS, `node-${major}.json`)) }));
}

export async function publish(results) {
  if (Object.values(results).some((result) => result.trial)) {
    throw new Error('A run with --quick, --only or --node-option cannot be published.');
  }
  mkdirSync(RESULTS, { recursive: true });
  for (const [name, result] of Object.entries(results)) store(name, result);
  const versions = storedVersions();
  await writeCharts(versions[0].results, join(DOCS, 'charts'));
  const page = join(DOCS, 'performance.md');
  writeFileSync(page, fillPage(readFileSync(page, 'utf8'), versions));
  console.log(`\nPublished to ${RESULTS} and ${page}.`);
}
