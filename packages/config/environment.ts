import type { Option } from '../plugin/index.js';
import type { Levels } from '../record/index.js';
import { type SourcedLayer, validator } from './check.js';
import { ConfigurationError, Mistake } from './error.js';
import { type Layer, topOptions } from './options.js';
import { parseValue } from './values.js';

/** The option that each variable sets. `RINGLOG_LEVEL` has a grammar of its own. */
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
  RINGLOG_LEVEL: 'loggers',
};

/** A layer for each variable that is set and not empty. With `ignore`, a bad one goes there and is not thrown. */
export function readEnvironment(levels: Levels, ignore?: (error: Error) => void): SourcedLayer[] {
  return Object.entries(VARIABLES).flatMap(([name, path]) => {
    const text = process.env[name]?.trim();
    if (!text) return [];
    const source = { name };
    try {
      return [
        { source, layer: path === 'loggers' ? levelLayer(text, levels) : optionLayer(path, text, levels) },
      ];
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      const mistake = new ConfigurationError(source, [
        { path: [], message: validator().explain(error, text) },
      ]);
      if (ignore === undefined) throw mistake;
      ignore(mistake);
      return [];
    }
  });
}

function optionLayer(path: string, text: string, levels: Levels): Layer {
  const [name, field] = path.split('.');
  const declared = (topOptions() as Record<string, Option>)[name];
  if (field === undefined) return { [name]: parseValue(declared, text, levels) };
  return { [name]: { [field]: parseValue(declared.fields?.[field] as Option, text, levels) } };
}

/** `info,db=debug`: a bare level is the root's. */
function levelLayer(text: string, levels: Levels): Layer {
  const entries = text.split(',').filter((entry) => entry.trim() !== '');
  const loggers = entries.map((entry) => {
    const equals = entry.lastIndexOf('=');
    const level = parseValue({ kind: 'level', doc: '' }, entry.slice(equals + 1), levels) as number;
    return [entry.slice(0, Math.max(equals, 0)).trim(), { level }];
  });
  return { loggers: Object.fromEntries(loggers) };
}
