import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { DEFAULT_SUITES, SUITES } from '../suites/index.js';
import type { Suite } from '../suites/suite.js';
import type { Selection } from './plan.js';

export interface Options extends Selection {
  suites: Suite[];
  node: string;
  nodeOptions: string[];
  /** Whether the run is shortened or altered, and so cannot be published. */
  trial: boolean;
  list?: boolean;
  out?: string;
  from?: string;
  publish?: boolean;
  render?: boolean;
  help?: boolean;
}

const NAMES = SUITES.map((suite) => suite.name);

export const USAGE = `Usage: npm run bench -- [options]

  --suite A,B        "all", or some of: ${NAMES.join(', ')}
                     by default: ${DEFAULT_SUITES.map((suite) => suite.name).join(', ')}
  --only PATTERN     only the cases whose "suite/case" matches this regular expression
  --list             name the selected cases, and run nothing
  --quick            one short round
  --long             more and longer rounds
  --rounds N         this many rounds of every case
  --node PATH        the Node that runs the cases
  --node-option=X    an option for that Node, such as --cpu-prof; may be repeated
  --out FILE         where the JSON goes; by default bench/output/latest.json
  --from FILE        report an earlier run's JSON instead of running
  --publish          add this commit's runs to bench/results, and then render
  --render           rewrite the tables, docs/performance.md and its charts from bench/results, and run nothing`;

const text = { type: 'string' } as const;
const flag = { type: 'boolean' } as const;
const list = { type: 'string', multiple: true, default: [] as string[] } as const;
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
  render: flag,
  help: flag,
};

/** Throws on bad usage. */
export function readOptions(args: string[]): Options {
  const { values } = parseArgs({ args, options: DECLARED });
  const names = values.suite.flatMap((value) => value.split(','));
  const unknown = names.find((name) => name !== 'all' && !NAMES.includes(name));
  if (unknown !== undefined) throw new Error(`There is no suite "${unknown}".`);
  if (values.quick && values.long) throw new Error('Choose one of --quick and --long.');
  if (values.rounds !== undefined && !/^[1-9]\d*$/.test(values.rounds)) {
    throw new Error('--rounds takes a whole number above zero.');
  }
  const nodeOptions = values['node-option'];
  const trial = Boolean(values.quick || values.only || nodeOptions.length > 0);
  if (trial && values.publish)
    throw new Error('--publish does not go with --quick, --only or --node-option.');
  const all =
    names.includes('all') || (names.length === 0 && Boolean(values.only || values.from || values.list));
  const named = names.length === 0 ? DEFAULT_SUITES : SUITES.filter(({ name }) => names.includes(name));
  const { node = process.execPath } = values;
  return {
    ...values,
    trial,
    nodeOptions,
    suites: all ? SUITES : named,
    only: values.only ? new RegExp(values.only) : undefined,
    length: values.quick ? 'quick' : values.long ? 'long' : 'default',
    rounds: values.rounds ? Number(values.rounds) : undefined,
    // Cases run in another folder.
    node: /[\\/]/.test(node) ? resolve(node) : node,
  };
}
