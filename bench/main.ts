// `npm run bench`. README.md gives the method; `--help` gives the options.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeEnvironment } from './harness/environment.js';
import { prepareJava } from './harness/java.js';
import { type Options, readOptions, USAGE } from './harness/options.js';
import { OUTPUT, ROOT } from './harness/paths.js';
import { inRounds, type PlannedCase, planCases } from './harness/plan.js';
import { Progress } from './harness/progress.js';
import { runSuite } from './harness/run-suite.js';
import { writeCharts } from './report/charts.js';
import { type Pools, poolOf } from './report/pool.js';
import { Archive, type Results } from './report/publish.js';
import { printSuite, printTargets } from './report/terminal.js';
import type { Suite } from './suites/suite.js';

type Plan = { suite: Suite; cases: PlannedCase[] }[];

const NO_JAVA =
  'Log4j is skipped. It needs a JDK, 17 or later, and the jars of liblog4j2-java and libdisruptor-java, ' +
  'or LOG4J_CLASSPATH.';

const archive = new Archive(ROOT);

const needsJava = ({ spec }: PlannedCase): boolean => spec.library === 'log4j';

function poolsOf(results: Results): Pools {
  return Object.fromEntries(Object.entries(results).map(([name, one]) => [name, poolOf([one])]));
}

/** Saves the results after each suite. */
async function run(plan: Plan, options: Options): Promise<Results> {
  const wanted = plan.some(({ cases }) => cases.some(needsJava));
  const java = wanted ? prepareJava() : null;
  if (wanted && java === null) {
    console.error(NO_JAVA);
    for (const part of plan) part.cases = part.cases.filter((one) => !needsJava(one));
  }
  const environment = describeEnvironment(options.node, options.length, java);
  if (options.publish && environment.commit === null) throw new Error('Commit the code before --publish.');
  console.log(`Node ${environment.node}, ${environment.machine}`);

  const interruption = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => interruption.abort());
  const progress = new Progress(plan.flatMap(({ cases }) => inRounds(cases)).length);
  const file = options.out ?? join(OUTPUT, 'latest.json');
  mkdirSync(dirname(file), { recursive: true });
  const id = new Date().toISOString().replace(/\D/g, '');
  const results: Results = {};
  for (const { suite, cases } of plan) {
    const measured = await runSuite(suite.name, cases, { ...options, signal: interruption.signal }, progress);
    results[suite.name] = { id, environment, trial: options.trial, ...measured };
    writeFileSync(file, JSON.stringify(results));
    archive.keep(suite.name, results[suite.name]);
    progress.clear();
    printSuite(suite, poolOf([results[suite.name]]));
  }
  if (!options.only) await writeCharts(poolsOf(results), dirname(file));
  console.log(`\nIt took ${progress.elapsed}. The results are in ${file}.`);
  return results;
}

function reread(file: string, wanted: Suite[]): Results {
  const all: Results = JSON.parse(readFileSync(file, 'utf8'));
  const suites = wanted.filter(({ name }) => name in all);
  for (const suite of suites) printSuite(suite, poolOf([all[suite.name]]));
  return Object.fromEntries(suites.map(({ name }) => [name, all[name]]));
}

async function main(options: Options): Promise<void> {
  if (options.help) return console.log(USAGE);
  if (options.render) return archive.render();
  const plan = options.suites
    .map((suite) => ({ suite, cases: planCases(suite, options) }))
    .filter(({ cases }) => cases.length > 0);
  if (plan.length === 0) throw new Error('No case matches; --list names them.');
  if (options.list) {
    return console.log(
      plan.flatMap(({ suite, cases }) => cases.map(({ id }) => `${suite.name}/${id}`)).join('\n'),
    );
  }
  const results = options.from ? reread(options.from, options.suites) : await run(plan, options);
  printTargets(poolsOf(results));
  const failed = Object.entries(results).flatMap(([name, { failures }]) => {
    return Object.keys(failures).map((id) => `${name}/${id}`);
  });
  if (failed.length > 0) throw new Error(`These cases failed: ${failed.join(', ')}`);
  if (options.publish) {
    archive.add(results);
    await archive.render();
    console.log(
      "\nPublished to bench/results and docs/performance.md, pooled with this commit's other runs.",
    );
  }
}

try {
  await main(readOptions(process.argv.slice(2)));
} catch (error) {
  const isBug = error instanceof TypeError && !('code' in error);
  console.error(isBug ? error : `\n${(error as Error).message}`);
  process.exitCode = 1;
}
