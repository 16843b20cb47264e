import { SUITES } from '../suites/index.mjs';
import { suiteTable, targetTable, toMarkdown } from './tables.mjs';

const CHARTS = {
  calls: { headline: "The caller's time and lines a second, for ringlog and its peers" },
  response: {
    'response-100k': 'Response time by percentile at 100,000 events a second',
    'response-300k': 'Response time by percentile at 300,000 events a second',
    'response-rates': "ringlog's response time by percentile at each rate",
    'response-modes': "Response time by percentile for ringlog's modes and wait strategies",
  },
};

/** The oldest version of Node is shown, and the others are folded away. */
function byVersion(versions, tableOf) {
  return versions.map(({ major, results }, i) => {
    const table = toMarkdown(tableOf(results));
    return i === 0
      ? `Node ${major}:\n\n${table}`
      : `<details><summary>Node ${major}</summary>\n\n${table}\n\n</details>`;
  });
}

/** A row for each run that the stored suites come from. */
function runsTable(versions) {
  const runs = new Map();
  for (const [name, { environment }] of versions.flatMap(({ results }) => Object.entries(results))) {
    const { node, date, length, machine, peers, java } = environment;
    const key = JSON.stringify([node, date, length, machine, java ? `${peers}, Java ${java}` : peers]);
    runs.set(key, [...(runs.get(key) ?? []), name]);
  }
  const rows = [...runs].map(([key, names]) => [
    names.length === SUITES.length ? 'All' : names.join(', '),
    ...JSON.parse(key),
  ]);
  return { rows: [['Suites', 'Node', 'Date', 'Length', 'Machine', 'Peers'], ...rows], numbersFrom: Infinity };
}

function paragraphsOf(name, versions) {
  if (name === 'runs') return [toMarkdown(runsTable(versions))];
  if (name === 'targets') return byVersion(versions, targetTable);
  const suite = SUITES.find((one) => one.name === name);
  const measured = versions.filter(({ results }) => name in results);
  const charts = Object.entries((name in versions[0].results && CHARTS[name]) || {});
  return [
    ...charts.map(([file, text]) => `![${text}](charts/${file}.svg)`),
    ...byVersion(measured, (results) => suiteTable(suite, results[name])),
  ];
}

/** Rewrites what stands between `<!-- bench:NAME -->` and `<!-- /bench -->`. */
export function fillPage(page, versions) {
  return page.replace(/(<!-- bench:(\w+) -->).*?(<!-- \/bench -->)/gs, (_, open, name, close) =>
    [open, ...paragraphsOf(name, versions), close].join('\n\n'),
  );
}
