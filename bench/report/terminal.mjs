import { suiteTable, targetTable, toText } from './tables.mjs';

export function printSuite(suite, result) {
  console.log(`\n== ${suite.name}\n${toText(suiteTable(suite, result))}`);
}

export function printTargets(results) {
  const table = targetTable(results);
  const verdicts = table.rows.slice(1).map((row) => row.at(-1));
  if (verdicts.length === 0) return;
  const met = verdicts.filter((verdict) => verdict === 'met').length;
  console.log(`\n== targets: ${met} of ${verdicts.length} met\n${toText(table)}`);
}
