import { resolve } from 'node:path';
import { Levels } from '../record/index.js';
import { checkDocuments } from './check.js';
import type { Configuration } from './configuration.js';
import { readEnvironment } from './environment.js';
import { refuse } from './error.js';
import { type Document, findFile, readDocument } from './file.js';
import { Limit } from './limits.js';
import { mergeLayers } from './merge.js';
import type { Callbacks, LoadedConfiguration } from './settings.js';
import { snapshot } from './snapshot.js';

/**
 * The configuration in effect: the environment over `input` over the file. `path` names the file instead
 * of searching for it. Throws a `ConfigurationError`, except that a bad variable goes to `ignoreVariable` if
 * that is given.
 */
export function loadConfiguration(
  input?: Configuration,
  path?: string,
  ignoreVariable?: (error: Error) => void,
): LoadedConfiguration {
  const file = path === undefined ? findFile() : resolve(path);
  const documents: Document[] = file === null ? [] : [readDocument(file)];
  if (input !== undefined) {
    const source = { name: 'configure()' };
    documents.push({ source, data: snapshot(input, source) });
  }
  const scripts: Callbacks['scripts'][number][] = [];
  const layers = checkDocuments(documents, scripts);
  const levels = new Levels(Object.assign({}, ...layers.map(({ layer }) => layer.customLevels)));
  const settings = mergeLayers([...layers, ...readEnvironment(levels, ignoreVariable)]);
  if (Buffer.byteLength(JSON.stringify(settings)) > Limit.SettingsBytes) {
    const name = documents.map(({ source }) => source.name).join(' and ') || 'RINGLOG_LEVEL';
    refuse({ name }, [], `the settings take more than ${Limit.SettingsBytes / 1024} KiB as JSON`);
  }
  // Only `input` can hold functions, and it comes last.
  const { onError, clock, serializers } = layers.at(-1)?.layer ?? {};
  return { settings, callbacks: { onError, clock, serializers, scripts }, file };
}
