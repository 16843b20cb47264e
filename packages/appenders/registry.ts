import type { Options, PluginSettings, Values } from '../plugin/index.js';
import type { Appender, AppenderContext, AppenderDeclaration, AppenderPlugin } from './appender.js';
import { APPENDERS } from './table.js';

const registry = new Map<string, AppenderDeclaration | AppenderPlugin>(Object.entries(APPENDERS));

/** Makes a type of appender known to this thread's drain, or adds the code of one that is only declared. */
export function registerAppender(type: string, plugin: AppenderPlugin): void {
  registry.set(type, plugin);
}

export function findAppender(type: string): AppenderDeclaration | undefined {
  return registry.get(type);
}

export function createAppender(settings: PluginSettings, context: AppenderContext): Appender {
  const plugin = registry.get(settings.type);
  if (plugin === undefined) throw new Error(`unknown plugin type "${settings.type}"`);
  if (!('create' in plugin)) throw new Error('it needs the drain thread');
  return plugin.create(settings as Values<Options>, context);
}
