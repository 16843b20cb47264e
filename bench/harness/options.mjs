import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { SUITES } from '../suites/index.mjs';

const NAMES = SUITES.map((suite) => suite.name);

export const USAGE = `Usage: npm run bench -- [options]

  --suite A,B        only these of: ${NAMES.join(', ')}
  --only PATTERN     only the cases whose "suite/case" matches this regular expression
  --list             name the selected cases, and run nothing
  --quick            one short round
  --long             more and longer rounds
  --rounds N         this many rounds of every case
  --node PATH        the Node that runs the cases
  --node-option=X    an option for that Node, such as --cpu-prof; may be repeated
  --out FILE         where the JSON goes; by default bench/output/latest.json
  --from FILE        report an earlier run's JSON instead of running
  --publish          store the results in bench/results, and rewrite docs/performance.md and its charts`;

const text = { type: 'string' };
const flag = { type: 'boolean' };
const list = { type: 'string', multiple: true, default: [] };
const DECLARED = {
  suite: list,
  only: text,
  list: flag,
  quick: flag,
  long: flag,
  rounds: text,
  node: text,
  'node-option': list,
  out: text,
  from: text,
  publish: flag,
  help: flag,
};

/** Throws on bad usage. */
export function readOptions(args) {
  const { values } = parseArgs({ args, options: DECLARED });
  const names = values.suite.flatMap((value) => value.split(','));
  const unknown = names.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) throw new Error(`There is no suite "${unknown}".`);
  if (values.quick && values.long) throw new Error('Choose one of --quick and --long.');
  if (values.rounds !== undefined && !/^[1-9]\d*$/.test(values.rounds)) {
    throw new Error('--rounds takes a whole number above zero.');
  }
  const nodeOptions = values['node-option'];
  const trial = Boolean(values.quick || values.only || nodeOptions.length > 0);
  if (trial && values.publish)
    throw new Error('--publish does not go with --quick, --only or --node-option.');
  return {
    ...values,
    trial,
    nodeOptions,
    suites: SUITES.filter(({ name }) => names.length === 0 || names.includes(name)),
    only: values.only && new RegExp(values.only),
    length: values.quick ? 'quick' : values.long ? 'long' : 'default',
    rounds: values.rounds && Number(values.rounds),
    // Cases run in another folder.
    node: /[\\/]/.test(values.node) ? resolve(values.node) : (values.node ?? process.execPath),
  };
}
