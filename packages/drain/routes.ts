import type { LoggerSettings, Settings } from '../config/index.js';

/** The names that a logger inherits from, nearest first: `a.b:c`, `a.b:*`, `a.*`, `a`, `*` and the root's `''`. */
export function lineage(name: string): string[] {
  const names = [name];
  for (let at = name.length - 1; at > 0; at--) {
    if (name[at] === '.' || name[at] === ':') names.push(`${name.slice(0, at + 1)}*`);
    if (name[at] === '.') names.push(name.slice(0, at));
  }
  return [...new Set(name === '' ? names : [...names, '*', ''])];
}

/** The configured loggers among a name's lineage, nearest first. */
export function configuredLoggers({ loggers }: Settings, name: string): LoggerSettings[] {
  return lineage(name).flatMap((each) => (Object.hasOwn(loggers, each) ? [loggers[each]] : []));
}

/** Those whose appenders get a logger's events: up to the first that is not additive. */
export function routeOf(settings: Settings, name: string): LoggerSettings[] {
  const loggers = configuredLoggers(settings, name);
  const last = loggers.findIndex((logger) => !logger.additivity);
  return last < 0 ? loggers : loggers.slice(0, last + 1);
}
