import { checkDocuments, validator } from './check.js';
import type { Source } from './error.js';
import { findFile, findUsualFile, readDocument, readRoughly } from './file.js';
import { Limit } from './limits.js';
import type { Layer } from './options.js';
import type { Settings } from './settings.js';
import { isObject, snapshot, textOf } from './snapshot.js';
import { booleanOf } from './values.js';
import { readVariable } from './variables.js';

/** What still applies of a configuration that was refused, so that its mistake lets no secret out. */
export interface Protection {
  readonly redact: readonly string[];
  /** Null if the configuration does not say. */
  readonly adopt: boolean | null;
  /** Why every value is hidden, if the paths that were meant cannot be known. */
  readonly reason: string | null;
}

export const NO_PROTECTION: Protection = { redact: [], adopt: null, reason: null };

/** It hides whatever any list of paths could hide. */
const EVERY_VALUE = '**';

/** The options whose keys are names of the user's choice, so that `redact` may be one. */
const NAMED_BY_USER = /^(appenders|loggers|properties|customLevels|serializers)$/i;

/** A source, with its data if that could be read, and otherwise its text. Both are null if nothing could be read. */
interface Remains {
  readonly source: Source;
  readonly data: Record<string, unknown> | null;
  readonly text: string | null;
}

/** Reads `redact` and `adopt` alone, from `input` and from the file. It never throws. */
export function salvageProtection(input: unknown, file: string | null = fileInQuestion()): Protection {
  const sources: Remains[] = file === null ? [] : [remainsOf(file)];
  if (isObject(input)) sources.push({ source: { name: 'configure()' }, data: input, text: '' });
  const found = sources.map((one) => protectionOf(one, sources));
  const variable = readVariable('RINGLOG_ADOPT');
  const adopt = variable === undefined ? found.findLast((one) => one.adopt !== null)?.adopt : isOn(variable);
  return {
    redact: [...new Set(found.flatMap(({ redact }) => redact))],
    adopt: adopt ?? null,
    reason: found.find(({ reason }) => reason !== null)?.reason ?? null,
  };
}

/** Adds to what settings hide, and takes nothing away. `adopt` is turned on only for the sake of some path. */
export function withProtection<T extends Pick<Settings, 'redact' | 'adopt'>>(
  settings: T,
  protection: Protection,
): T {
  const redact = [...new Set([...settings.redact, ...protection.redact])];
  const { adopt } = protection;
  if (adopt === true && redact.length > 0) return { ...settings, redact, adopt };
  return { ...settings, redact, adopt: adopt === false ? (settings.adopt ?? false) : settings.adopt };
}

/** If `RINGLOG_CONFIG` names no file, the one under a usual name is the best sign of what is secret. */
function fileInQuestion(): string | null {
  try {
    return findFile();
  } catch {
    return findUsualFile();
  }
}

function remainsOf(file: string): Remains {
  const source = { name: file };
  try {
    const { data } = readDocument(file);
    if (isObject(data)) return { source, data, text: '' };
  } catch {
    // The caller has this error already.
  }
  return { source, data: null, text: readRoughly(file) };
}

function protectionOf({ source, data, text }: Remains, all: readonly Remains[]): Protection {
  const hideAll = (why: string, adopt: boolean | null): Protection => ({
    redact: [EVERY_VALUE],
    adopt,
    reason: `${source.name} ${why}`,
  });
  if (text === null) return hideAll('cannot be read, and may have "redact" in it', null);
  if (data === null) {
    const said = /^[^#\n]*?\badopt\W+(\w*)/im.exec(text)?.[1];
    const adopt = said === undefined ? null : isOn(said);
    const mentioned = [...new Set(text.match(/[a-z]+/gi))].some(meansRedact);
    return mentioned ? hideAll('mentions "redact" and cannot be parsed', adopt) : { ...NO_PROTECTION, adopt };
  }
  const read = (name: 'redact' | 'adopt'): Layer => {
    const properties = Object.assign({}, ...all.map((one) => usableProperties(one.data ?? {})));
    const part = snapshot({ ...Object.fromEntries(entriesNamed(data, name)), properties }, source);
    return checkDocuments([{ source, data: part }], [])[0].layer;
  };
  let adopt: boolean | null = true;
  try {
    const misspelt = Object.keys(data).some((key) => validator().isMisspelling(key, 'adopt'));
    adopt = read('adopt').adopt ?? (misspelt || null);
  } catch {
    // A value that cannot be read may have meant true.
  }
  try {
    if (hasStrayRedact(data)) return hideAll('has a "redact" that is misspelt or in the wrong place', adopt);
    const { redact = [] } = read('redact');
    if (Buffer.byteLength(JSON.stringify(redact)) <= Limit.SalvagedBytes)
      return { redact, adopt, reason: null };
  } catch {
    // So it is `redact` itself that is wrong.
  }
  return hideAll('has a "redact" that cannot be used', adopt);
}

function entriesNamed(data: object, name: string): [string, unknown][] {
  return Object.keys(data)
    .filter((key) => key.trim().toLowerCase() === name)
    .map((key) => [key, (data as Record<string, unknown>)[key]]);
}

function usableProperties(data: object): object {
  const entries = entriesNamed(data, 'properties').flatMap(([, value]) => Object.entries(value ?? {}));
  return Object.fromEntries(entries.filter(([, value]) => textOf(value) !== undefined));
}

/** Wrong indentation puts `redact` under another option, or into its text. */
function hasStrayRedact(data: object): boolean {
  const seen = new Set<unknown>();
  const isWithin = (value: unknown, namedByUser: boolean, depth: number): boolean => {
    if (typeof value === 'string') return /\bredact\s*[:=]/i.test(value);
    if (typeof value !== 'object' || value === null || seen.has(value) || depth > Limit.Depth) return false;
    seen.add(value);
    return Object.entries(value).some(([key, member]) => {
      const isStray = /^\W*redact/i.test(key) && (!namedByUser || !isPlausibleEntry(member));
      return isStray || isWithin(member, false, depth + 1);
    });
  };
  return Object.entries(data).some(([key, value]) => {
    if (key.trim().toLowerCase() === 'redact') return false;
    const misspelt = meansRedact(key) || /^(mask|censor|secrets)$/i.test(key);
    return misspelt || isWithin(value, NAMED_BY_USER.test(key), 1);
  });
}

/** A logger or an appender may be called `redact`, but it is then an object, not a path or a list of them. */
function isPlausibleEntry(member: unknown): boolean {
  return isObject(member) || typeof member === 'function';
}

function meansRedact(word: string): boolean {
  return /redact/i.test(word) || validator().isMisspelling(word, 'redact');
}

function isOn(text: string): boolean {
  return booleanOf(text) !== false;
}
