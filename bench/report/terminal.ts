import type { Suite } from '../suites/suite.js';
import type { Pool, Pools } from './pool.js';
import { suiteTables, targetTable, toText } from './tables.js';

export function printSuite(suite: Suite, pool: Pool): void {
  console.log(`\n== ${suite.name}\n${suiteTables(suite, pool).map(toText).join('\n\n')}`);
}

export function printTargets(pools: Pools): void {
  const table = targetTable(pools);
  const verdicts = table.rows.slice(1).map((row) => row.at(-1));
  if (verdicts.length === 0) return;
  const met = verdicts.filter((verdict) => verdict === 'met').length;
  console.log(`\n== targets: ${met} of ${verdicts.length} met\n${toText(table)}`);
}
