// A table is `{ rows, numbersFrom }`: rows of text, headings first, and the first column to align right.
import { SUITES } from '../suites/index.mjs';
import { Figures, formatNumber, median } from './figures.mjs';

function cellOf(values, spread) {
  if (values === undefined) return '';
  const middle = median(values);
  if (!spread || values.length < 2) return formatNumber(middle);
  const halfRange = (Math.max(...values) - Math.min(...values)) / 2;
  return `${formatNumber(middle)} ±${Math.round((100 * halfRange) / middle)}%`;
}

export function suiteTable({ cases, columns }, { samples }) {
  const rows = cases
    .filter(({ id }) => id in samples)
    .map(({ id }) => [id, ...columns.map(({ metric, spread }) => cellOf(samples[id][metric], spread))]);
  return { rows: [['Case', ...columns.map((column) => column.title)], ...rows], numbersFrom: 1 };
}

/** Targets that lack a figure are listed too, unless their suite was only a trial. */
export function targetTable(results) {
  const rows = SUITES.filter(({ name }) => name in results).flatMap((suite) =>
    suite
      .targets(new Figures(results[suite.name]))
      .filter(({ measured }) => measured !== null || !results[suite.name].trial)
      .map(({ name, goal, measured, met }) => {
        const verdict = measured === null ? 'not measured' : met ? 'met' : 'MISSED';
        return [suite.name, name, goal, measured ?? '', verdict];
      }),
  );
  return { rows: [['Suite', 'Target', 'Goal', 'Measured', 'Result'], ...rows], numbersFrom: Infinity };
}

export function toText({ rows, numbersFrom }) {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  const pad = (cell, i) => (i < numbersFrom ? cell.padEnd(widths[i]) : cell.padStart(widths[i]));
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

export function toMarkdown({ rows: [headings, ...rows], numbersFrom }) {
  const rule = headings.map((_, i) => (i < numbersFrom ? '---' : '--:'));
  return [headings, rule, ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}
