import { existsSync } from 'node:fs';
import type { Option } from '../plugin/index.js';
import type { Levels } from '../record/index.js';
import { type SourcedLayer, validator } from './check.js';
import { ConfigurationError, Mistake } from './error.js';
import type { Document } from './file.js';
import { parseLevelList } from './level-list.js';
import { type Layer, topOptions } from './options.js';
import { booleanOf, parseValue } from './values.js';
import { readVariable } from './variables.js';

/** The option that each variable sets. */
const VARIABLES: Readonly<Record<string, string>> = {
  RINGLOG_CONTEXT_SELECTOR: 'selector',
  RINGLOG_WAIT_STRATEGY: 'ring.waitStrategy',
  RINGLOG_RING_SIZE: 'ring.size',
  RINGLOG_QUEUE_FULL_POLICY: 'ring.whenFull',
  RINGLOG_DISCARD_THRESHOLD: 'ring.discardThreshold',
  RINGLOG_JOURNAL: 'ring.journal',
  RINGLOG_ENABLE_THREADLOCALS: 'enableThreadlocals',
  RINGLOG_ENABLE_DIRECT_ENCODERS: 'enableDirectEncoders',
  RINGLOG_ADOPT: 'adopt',
  RINGLOG_FLUSH_ON_SIGNALS: 'flushOnSignals',
};

/** The variables that have a reader of their own. */
const OTHER_VARIABLES = ['RINGLOG_LEVEL', 'RINGLOG_CONFIG', 'RINGLOG_CONSOLE'];

/** The project's tests read this one, and the processes that they start inherit it. */
const TEST_VARIABLE = 'RINGLOG_TEST_NODE';

const DEFAULT_JOURNAL = 'ringlog-journal';

/** All that can be used of the variables, and what is wrong with the rest. */
export interface Environment {
  readonly layers: SourcedLayer[];
  readonly errors: ConfigurationError[];
  readonly warnings: string[];
}

/** `journal` is the folder that the other sources name, if they do. */
export function readEnvironment(levels: Levels, journal: string | null): Environment {
  const environment: Environment = { layers: [], errors: [], warnings: [] };
  const fail = (name: string, text: string, mistakes: readonly Mistake[]): void => {
    const problems = mistakes.map((mistake) => ({ path: [], message: validator().explain(mistake, text) }));
    if (problems.length > 0) environment.errors.push(new ConfigurationError({ name }, problems));
  };
  for (const [name, path] of Object.entries(VARIABLES)) {
    const text = readVariable(name);
    if (text === undefined) continue;
    try {
      const meant = path === 'ring.journal' ? journalFolder(text, journal) : text;
      environment.layers.push({ source: { name }, layer: optionLayer(path, meant, levels) });
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      fail(name, text, [error]);
    }
  }
  const name = 'RINGLOG_LEVEL';
  const text = readVariable(name);
  if (text !== undefined) {
    const list = parseLevelList(text, levels);
    const loggers = Object.fromEntries([...list.levels].map(([logger, level]) => [logger, { level }]));
    environment.layers.push({ source: { name }, layer: { loggers } });
    environment.warnings.push(...list.warnings.map((warning) => `${name}: ${warning}`));
    fail(name, text, list.mistakes);
  }
  return environment;
}

function optionLayer(path: string, text: string, levels: Levels): Layer {
  const [name, field] = path.split('.');
  const declared = (topOptions() as Record<string, Option>)[name];
  if (field === undefined) return { [name]: parseValue(declared, text, levels) };
  return { [name]: { [field]: parseValue(declared.fields?.[field] as Option, text, levels) } };
}

/** `true` names no folder, unless there is one of that name, which may hold journals to recover. */
function journalFolder(text: string, configured: string | null): string {
  return booleanOf(text) === true && !existsSync(text) ? (configured ?? DEFAULT_JOURNAL) : text;
}

/** A warning for each `RINGLOG_` variable that neither ringlog nor a lookup in `documents` reads. */
export function unknownVariables(documents: readonly Document[]): string[] {
  const known = [...Object.keys(VARIABLES), ...OTHER_VARIABLES];
  const isKnown = (name: string): boolean =>
    name === TEST_VARIABLE || known.includes(process.platform === 'win32' ? name.toUpperCase() : name);
  return Object.keys(process.env)
    .filter((name) => /^RINGLOG_/i.test(name) && !isKnown(name) && readVariable(name))
    .filter((name) => !documents.some(({ data }) => looksUp(data, name)))
    .map((name) => `${name}: unknown variable; ${adviceOn(name, known)}`);
}

function looksUp(data: unknown, name: string): boolean {
  if (typeof data === 'string')
    return [...data.matchAll(/\$\{env:([^:}]+)/gi)].some(([, key]) => key === name);
  return typeof data === 'object' && data !== null && Object.values(data).some((one) => looksUp(one, name));
}

function adviceOn(name: string, known: readonly string[]): string {
  const ending = (text: string): string => text.replace(/^RINGLOG_(LOG_)?/i, '');
  const meant = known.find((one) => validator().isMisspelling(ending(name), ending(one)));
  if (meant !== undefined) return `did you mean ${meant}?`;
  const lookup = `'\${env:${name}}'`;
  return /redact/i.test(name)
    ? `it hides nothing until the configuration has redact: ${lookup}`
    : `it does nothing until the configuration has ${lookup} as an option's value`;
}
