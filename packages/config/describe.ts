import type { Option, Options, PluginSettings } from '../plugin/index.js';
import { Levels } from '../record/index.js';
import { CATALOG, type PluginKind } from './catalog.js';
import { topOptions } from './options.js';
import type { Settings } from './settings.js';

/** Settings written as a configuration again, for people: levels by name, and no secrets. */
export function describeSettings(settings: Settings): unknown {
  const levels = new Levels(settings.customLevels);

  function members(value: unknown, optionOf: (key: string) => Option | undefined): unknown {
    return Object.fromEntries(
      Object.entries(value as object)
        .filter(([key, member]) => member !== null || optionOf(key)?.nullable)
        .map(([key, member]) => [key, show(optionOf(key), member)]),
    );
  }

  function plugin(pluginKind: PluginKind, value: PluginSettings): unknown {
    const { options } = CATALOG.declarationOf(pluginKind, value.type);
    return members(value, (key) => options[key]);
  }

  function show(option: Option | undefined, value: unknown): unknown {
    if (option === undefined || value === null) return value;
    if (option.secret) return '[secret]';
    switch (option.kind) {
      case 'level':
        return levels.nameOf(value as number).toLowerCase();
      case 'duration':
        return `${value}ms`;
      case 'list':
      case 'oneOrMany':
        return (value as unknown[]).map((member) => show(option.of, member));
      case 'map':
        return members(value, () => option.of);
      case 'group':
        return members(value, (key) => option.fields?.[key]);
      case 'filters':
        return (value as PluginSettings[]).map((filter) => plugin('filter', filter));
      case 'appender':
      case 'layout':
        return plugin(option.kind, value as PluginSettings);
      default:
        return value;
    }
  }

  const { selector, ring, appenders, loggers: all, defaulted: _, ...rest } = settings;
  const { '': root, ...loggers } = all;
  const options: Options = topOptions();
  return members({ selector, ring, appenders, root, loggers, ...rest }, (key) => options[key]);
}
