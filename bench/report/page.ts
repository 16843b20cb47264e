// Fills in the figures of docs/performance.md.
import { median } from '../harness/percentiles.js';
import { COMPARISONS, type Comparison } from './comparisons.js';
import { Figures, formatNumber, formatWithSpread } from './figures.js';
import type { Version } from './pool.js';
import { toMarkdown } from './tables.js';

const NOT_MEASURED = 'Not measured yet.';

function verdictOf(ours: number, theirs: number, better: 'lower' | 'higher'): string {
  if (ours <= 0 || theirs <= 0) return 'unclear';
  const gain = better === 'lower' ? theirs / ours : ours / theirs;
  const times = `${Math.max(gain, 1 / gain).toFixed(1)}x`;
  return gain >= 1 || times === '1.0x' ? times : `**${times} worse**`;
}

/** Our figure and the rival's in one cell, and their ratio in another. Both are empty without figures. */
function cellsOf({ suite, group, metric, ours, rivals }: Comparison, { pools }: Version): string[] {
  const pool = pools[suite];
  const figures = pool && new Figures(pool);
  const better = metric === 'linesPerSecond' ? 'higher' : 'lower';
  const own = figures?.rounds(group, ours, metric) ?? [];
  const theirs = figures?.best(group, rivals, metric, better) ?? [];
  if (own.length === 0 || theirs.length === 0) return ['', ''];
  return [
    `${formatWithSpread(own)} / ${formatWithSpread(theirs)}`,
    verdictOf(median(own), median(theirs), better),
  ];
}

function comparisonTable(comparisons: Comparison[], versions: Version[]): string {
  const isMeasured = (one: Comparison, version: Version): boolean => cellsOf(one, version)[0] !== '';
  const shown = versions.filter((version) => comparisons.some((one) => isMeasured(one, version)));
  if (shown.length === 0) return NOT_MEASURED;
  const rows = comparisons
    .filter((one) => shown.some((version) => isMeasured(one, version)))
    .map((one) => [one.label, ...shown.flatMap((version) => cellsOf(one, version))]);
  const headings = ['', ...shown.flatMap(({ major }) => [`Node ${major}`, 'Gain'])];
  return toMarkdown({ rows: [headings, ...rows], numbersFrom: 1 });
}

/** A figure for each version of Node that has it, to stand within a sentence. */
function perVersion(
  versions: Version[],
  suite: string,
  unit: string,
  pick: (figures: Figures) => number,
): string {
  const parts = versions.flatMap(({ major, pools }) => {
    const pool = pools[suite];
    const value = pool ? pick(new Figures(pool)) : Number.NaN;
    return Number.isNaN(value) ? [] : `${formatNumber(value)}${unit} on Node ${major}`;
  });
  return parts.join(' and ') || 'not measured yet';
}

const distinct = <T>(values: T[]): T[] => [...new Set(values)];

/** Names the machine, and the commit of each suite that the page draws on. */
function provenance(versions: Version[]): string {
  const compared = Object.values(COMPARISONS).flatMap((rows = []) => rows.map(({ suite }) => suite));
  const used = distinct([...compared, 'garbage']).flatMap((suite) => {
    const measured = versions.flatMap(({ major, pools }) =>
      pools[suite] ? { major, ...pools[suite].environment } : [],
    );
    const agree = distinct(measured.map(({ commit }) => commit)).length === 1;
    return measured.map((one) => ({ ...one, name: agree ? suite : `${suite} on Node ${one.major}` }));
  });
  const namesAt = (commit: string | null): string[] =>
    distinct(used.filter((one) => one.commit === commit).map(({ name }) => name));
  const [usual, ...others] = distinct(used.map(({ commit }) => commit)).sort(
    (a, b) => namesAt(b).length - namesAt(a).length,
  );
  const exceptions = others.map((commit) => `; ${namesAt(commit).join(', ')} at \`${commit}\``);
  const machines = distinct(used.map(({ machine }) => machine)).join(' and ');
  const pino = distinct(used.map(({ peers }) => peers.split(', ')[0])).join(' and ');
  return `${machines}, with ${pino}, at commit \`${usual}\`${exceptions.join('')}`;
}

function collectionsOf(figures: Figures): number {
  const counts = ['callerCollections', 'drainCollections'].map((metric) =>
    figures.of('parameters', 'ringlog', metric),
  );
  return counts[0] + counts[1];
}

const PHRASES: Record<string, ((versions: Version[]) => string) | undefined> = {
  provenance,
  limit: (versions) =>
    perVersion(versions, 'calls', ' ns', (figures) => figures.of('floor', 'clock-and-claim', 'callerNs')),
  collections: (versions) => perVersion(versions, 'garbage', '', collectionsOf),
  long: (versions) =>
    perVersion(
      versions,
      'workloads',
      'x',
      (figures) => figures.of('long', 'ringlog', 'cpuNs') / figures.of('long', 'plain-writes', 'cpuNs'),
    ),
};

function contentOf(name: string, versions: Version[]): string {
  const comparisons = COMPARISONS[name];
  if (comparisons) return `\n\n${comparisonTable(comparisons, versions)}\n\n`;
  const phrase = PHRASES[name];
  if (phrase) return phrase(versions);
  throw new Error(`The page asks for "${name}", and there are no such figures.`);
}

/** Rewrites what stands between `<!--bench:NAME-->` and `<!--/bench-->`. */
export function fillPage(page: string, versions: Version[]): string {
  return page.replace(
    /(<!--bench:([\w-]+?)-->).*?(<!--\/bench-->)/gs,
    (_, open, name, close) => open + contentOf(name, versions) + close,
  );
}
