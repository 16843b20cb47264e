// `npm run bench`. docs/performance.md gives the method; `--help` gives the options.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describeEnvironment } from './harness/environment.mjs';
import { prepareJava } from './harness/java.mjs';
import { readOptions, USAGE } from './harness/options.mjs';
import { inRounds, planCases } from './harness/plan.mjs';
import { Progress } from './harness/progress.mjs';
import { runSuite } from './harness/run-suite.mjs';
import { writeCharts } from './report/charts.mjs';
import { publish } from './report/publish.mjs';
import { printSuite, printTargets } from './report/terminal.mjs';

const LATEST = fileURLToPath(new URL('./output/latest.json', import.meta.url));
const NO_JAVA =
  'Log4j is skipped. It needs a JDK, 17 or later, and the jars of liblog4j2-java and libdisruptor-java, ' +
  'or LOG4J_CLASSPATH.';

const needsJava = ({ spec }) => spec.library === 'log4j';

/** Returns the results by suite, and saves them after each one. */
async function run(plan, options) {
  const wanted = plan.some(({ cases }) => cases.some(needsJava));
  const java = wanted ? prepareJava() : null;
  if (wanted && java === null) {
    console.error(NO_JAVA);
    for (const part of plan) part.cases = part.cases.filter((one) => !needsJava(one));
  }
  const environment = describeEnvironment(options, java);
  console.log(`Node ${environment.node}, ${environment.machine}`);

  const interruption = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => interruption.abort());
  const progress = new Progress(plan.flatMap(({ cases }) => inRounds(cases)).length);
  const file = options.out ?? LATEST;
  mkdirSync(dirname(file), { recursive: true });
  const results = {};
  for (const { suite, cases } of plan) {
    const outcome = await runSuite(suite.name, cases, { ...options, signal: interruption.signal }, progress);
    results[suite.name] = { environment, trial: options.trial, ...outcome };
    writeFileSync(file, JSON.stringify(results));
    progress.clear();
    printSuite(suite, results[suite.name]);
  }
  if (!options.only) await writeCharts(results, dirname(file));
  console.log(`\nIt took ${progress.elapsed}. The results are in ${file}.`);
  return results;
}

function reread(options) {
  const all = JSON.parse(readFileSync(options.from, 'utf8'));
  const suites = options.suites.filter(({ name }) => name in all);
  for (const suite of suites) printSuite(suite, all[suite.name]);
  return Object.fromEntries(suites.map(({ name }) => [name, all[name]]));
}

async function main(options) {
  if (options.help) return console.log(USAGE);
  const plan = options.suites
    .map((suite) => ({ suite, cases: planCases(suite, options) }))
    .filter(({ cases }) => cases.length > 0);
  if (plan.length === 0) throw new Error('No case matches; --list names them.');
  if (options.list) {
    return console.log(
      plan.flatMap(({ suite, cases }) => cases.map(({ id }) => `${suite.name}/${id}`)).join('\n'),
    );
  }
  const results = options.from ? reread(options) : await run(plan, options);
  printTargets(results);
  const failed = Object.entries(results).flatMap(([name, { failures }]) => {
    return Object.keys(failures).map((id) => `${name}/${id}`);
  });
  if (failed.length > 0) throw new Error(`These cases failed: ${failed.join(', ')}`);
  if (options.publish) await publish(results);
}

try {
  await main(readOptions(process.argv.slice(2)));
} catch (error) {
  console.error(error instanceof TypeError && !error.code ? error : `\n${error.message}`);
  process.exitCode = 1;
}
