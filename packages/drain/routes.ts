import type { LoggerSettings, Settings } from '../config/index.js';

/** `a.b.c`, `a.b`, `a`, and the root's `''`. */
export function lineage(name: string): string[] {
  const names = [name];
  for (let dot = name.length; dot > 0; ) {
    dot = Math.max(name.lastIndexOf('.', dot - 1), 0);
    names.push(name.slice(0, dot));
  }
  return names;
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
