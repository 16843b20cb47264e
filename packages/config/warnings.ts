import { readdirSync } from 'node:fs';
import { Level } from '../record/index.js';
import { LOG4J_EXAMPLE } from './error.js';
import { readDocument } from './file.js';
import { LOG4J_NAME } from './log4j.js';
import type { LoadedConfiguration, Settings } from './settings.js';
import { readFlag } from './variables.js';

/** Lookups that `$${` has kept from being expanded, in paths where nothing expands them later. */
export function unexpandedLookups({ appenders }: Settings): string[] {
  const leftOver = { fileName: /\$\{\w+:/, filePattern: /\$\{(?!date:)\w+:/i };
  return Object.entries(appenders).flatMap(([name, appender]) =>
    Object.entries(leftOver)
      .filter(([option, lookup]) => lookup.test(String(appender[option])))
      .map(
        ([option]) =>
          `appenders.${name}.${option}: a lookup stays in the name as it is; only $\${date:...} in filePattern is looked up later`,
      ),
  );
}

/** All that is valid but probably not meant, for `ringlog check`. */
export function warningsOf({ settings, file, warnings = [] }: LoadedConfiguration): string[] {
  const all = [...warnings];
  readFlag('RINGLOG_CONSOLE', ({ message }) => all.push(message));
  if (settings.defaulted.emptyRoot && settings.loggers[''].level !== Level.Off) {
    all.push(
      'the root has no appenders, so the events of loggers that have none of their own are lost; ' +
        'give it some, or write root: { appenders: [] } if that is meant',
    );
  }
  if (file === null) {
    for (const name of readdirSync('.').filter((one) => LOG4J_NAME.test(one)))
      all.push(`${name} is a Log4j configuration, which ringlog does not read; ${LOG4J_EXAMPLE}`);
  } else if (Object.keys(readDocument(file).data as object).every((key) => key === '$schema'))
    all.push(`${file} is empty, so the defaults apply`);
  return all;
}
