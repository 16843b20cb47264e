import { type SourcedLayer, validator } from './check.js';
import { defaultSettings, inheritingLogger, referenceTo, withDescriptorResolved } from './defaults.js';
import { type Path, quote, refuse } from './error.js';
import type { Layer } from './options.js';
import type { LoggerSettings, Settings } from './settings.js';

/**
 * Lays each source over those before it. The ring and each logger merge option by option, appenders and
 * custom levels name by name; anything else, lists included, is replaced whole.
 */
export function mergeLayers(layers: readonly SourcedLayer[]): Settings {
  const defaults = defaultSettings();
  let settings: Settings = { ...defaults, appenders: {} };
  const loggers = new Map<string, Partial<LoggerSettings>>([['', {}]]);
  for (const { layer } of layers) {
    const { $schema, properties, onError, clock, serializers, root, loggers: named, ...rest } = layer;
    settings = {
      ...settings,
      ...rest,
      ...(serializers && { serializers: Object.keys(serializers) }),
      ring: { ...settings.ring, ...layer.ring },
      appenders: { ...settings.appenders, ...layer.appenders },
      customLevels: { ...settings.customLevels, ...layer.customLevels },
    };
    for (const { name, logger } of loggersOf(layer)) loggers.set(name, { ...loggers.get(name), ...logger });
  }

  const given = Object.keys(settings.appenders).length > 0;
  const rootLevel = loggers.get('')?.level;
  loggers.set('', { level: defaults.loggers[''].level, ...loggers.get('') });
  const appenders = given ? settings.appenders : defaults.appenders;
  const referenced = [...loggers.values()].some((logger) => logger.appenders?.length);
  if (!given || !referenced)
    loggers.set('', { appenders: Object.keys(appenders).map(referenceTo), ...loggers.get('') });
  const emptyRoot = loggers.get('')?.appenders === undefined;
  for (const layer of layers) checkReferences(layer, loggers, Object.keys(appenders));
  return {
    ...settings,
    ring: { ...settings.ring, size: 2 ** Math.ceil(Math.log2(settings.ring.size)) },
    appenders: Object.fromEntries(
      Object.entries(appenders).map(([name, appender]) => [name, withDescriptorResolved(appender)]),
    ),
    defaulted: { appenders: !given, level: rootLevel === undefined, ...(emptyRoot && { emptyRoot }) },
    loggers: Object.fromEntries(
      [...loggers].map(([name, logger]) => [name, { ...inheritingLogger(), ...logger }]),
    ),
  };
}

function loggersOf({
  root,
  loggers = {},
}: Layer): { name: string; path: Path; logger: Partial<LoggerSettings> }[] {
  const named = Object.entries(loggers).map(([name, logger]) => ({ name, path: ['loggers', name], logger }));
  return root ? [...named, { name: '', path: ['root'], logger: root }] : named;
}

function checkReferences(
  { source, layer }: SourcedLayer,
  merged: ReadonlyMap<string, Partial<LoggerSettings>>,
  names: readonly string[],
): void {
  const known = new Set(names);
  for (const { name, path, logger } of loggersOf(layer)) {
    if (logger.appenders === undefined || logger.appenders !== merged.get(name)?.appenders) continue;
    for (const [index, { ref }] of logger.appenders.entries()) {
      if (known.has(ref)) continue;
      refuse(
        source,
        [...path, 'appenders', index],
        `unknown appender ${quote(ref)}${validator().suggest(ref, names)}`,
      );
    }
  }
}
