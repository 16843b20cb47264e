import { parseArgs } from 'node:util';
import manifest from '../../package.json' with { type: 'json' };
import { check } from './check.js';
import { recover } from './recover.js';

const USAGE = `Usage:
  ringlog check [FILE]     Validate the configuration and print the settings in effect.
  ringlog recover FOLDER   Write out the events that dead processes left in a journal folder.
  ringlog --help
  ringlog --version

Exit status: 0 on success, 1 for a bad configuration or a damaged journal, 2 for bad usage.`;

const FLAGS = { help: { type: 'boolean', short: 'h' }, version: { type: 'boolean', short: 'v' } } as const;

class UsageError extends Error {}

async function run(): Promise<number> {
  const { values, positionals } = parseArgs({ options: FLAGS, allowPositionals: true, strict: false });
  const [command, ...operands] = positionals;
  const unknown = Object.keys(values).find((flag) => !Object.hasOwn(FLAGS, flag));
  if (unknown !== undefined) throw new UsageError(`unknown option "${unknown}"`);
  if (values.help || values.version || command === 'help') {
    console.log(values.version ? manifest.version : USAGE);
    return 0;
  }
  switch (command) {
    case 'check':
      if (operands.length > 1) throw new UsageError('check takes at most one file');
      return check(operands[0]);
    case 'recover':
      if (operands.length !== 1) throw new UsageError('recover takes one folder');
      return recover(operands[0]);
    default:
      throw new UsageError(command === undefined ? 'no command given' : `unknown command "${command}"`);
  }
}

run().then(
  (status) => {
    process.exitCode = status;
  },
  (error: Error) => {
    console.error(error instanceof UsageError ? `ringlog: ${error.message}\n\n${USAGE}` : error.message);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  },
);
