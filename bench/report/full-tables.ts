// Writes bench/results/node-N.md.
import { SUITES } from '../suites/index.js';
import type { Suite } from '../suites/suite.js';
import { captionOf, type Pool, type Version } from './pool.js';
import { suiteTables, targetTable, toMarkdown } from './tables.js';

function sectionOf(suite: Suite, pool: Pool): string[] {
  const { date, peers, java } = pool.environment;
  const runs = pool.runs === 1 ? `One run, on ${date}` : `${pool.runs} runs, the last on ${date}`;
  const failed = Object.keys(pool.failures);
  return [
    `## ${suite.name}`,
    `${captionOf(pool)}. ${runs}, with ${peers}${java ? `, Java ${java}` : ''}.`,
    ...(failed.length > 0 ? [`These cases failed in one of the runs: ${failed.join(', ')}.`] : []),
    ...suiteTables(suite, pool).map(toMarkdown),
  ];
}

export function fullTables({ major, pools }: Version): string {
  const paragraphs = [
    `# Results on Node ${major}`,
    '`npm run bench -- --publish` writes this page. [The benchmarks](../README.md) explains its cases and columns.',
    ...SUITES.flatMap((suite) => {
      const pool = pools[suite.name];
      return pool ? sectionOf(suite, pool) : [];
    }),
    '## Targets',
    toMarkdown(targetTable(pools)),
  ];
  return `${paragraphs.join('\n\n')}\n`;
}
