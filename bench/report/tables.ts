import { SUITES } from '../suites/index.js';
import type { Suite } from '../suites/suite.js';
import { COLUMNS } from './columns.js';
import { Figures, formatWithSpread } from './figures.js';
import type { Pool, Pools } from './pool.js';

export interface Table {
  /** The headings come first. */
  rows: string[][];
  /** The first column to align right. */
  numbersFrom: number;
}

/** A table for each probe that the suite uses, without the cases and columns that have no figure. */
export function suiteTables({ cases }: Suite, { samples }: Pool): Table[] {
  const measured = cases.filter(({ id }) => id in samples);
  return [...new Set(measured.map(({ probe }) => probe))].map((probe) => {
    const ids = measured.filter((one) => one.probe === probe).map(({ id }) => id);
    const columns = COLUMNS[probe].filter(([metric]) => ids.some((id) => metric in samples[id]));
    const rows = ids.map((id) => [
      id,
      String(Math.max(...Object.values(samples[id]).map((values) => values.length))),
      ...columns.map(([metric]) => (metric in samples[id] ? formatWithSpread(samples[id][metric]) : '')),
    ]);
    return { rows: [['Case', 'Rounds', ...columns.map(([, title]) => title)], ...rows], numbersFrom: 1 };
  });
}

/** Targets that lack a figure are listed too, unless their suite was only a trial. */
export function targetTable(pools: Pools): Table {
  const rows = SUITES.flatMap((suite) => {
    const pool = pools[suite.name];
    if (pool === undefined) return [];
    return suite
      .targets(new Figures(pool))
      .filter(({ measured }) => measured !== null || !pool.trial)
      .map(({ name, goal, measured, met }) => {
        const verdict = measured === null ? 'not measured' : met ? 'met' : 'MISSED';
        return [suite.name, name, goal, measured ?? '', verdict];
      });
  });
  return { rows: [['Suite', 'Target', 'Goal', 'Measured', 'Result'], ...rows], numbersFrom: Infinity };
}

export function toText({ rows, numbersFrom }: Table): string {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  const pad = (cell: string, i: number): string =>
    i < numbersFrom ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

export function toMarkdown({ rows: [headings, ...rows], numbersFrom }: Table): string {
  const line = (row: string[]): string => `| ${row.join(' | ')} |`;
  const rule = headings.map((_, i) => (i < numbersFrom ? '---' : '--:'));
  return [line(headings), `|${rule.join('|')}|`, ...rows.map(line)].join('\n');
}
