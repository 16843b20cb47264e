import { probeAppender } from '../appenders/index.js';
import { OptionError } from '../plugin/index.js';
import { refuse } from './error.js';
import type { AppenderSettings, LoadedConfiguration, Settings } from './settings.js';

/**
 * Throws a `ConfigurationError` if an appender plainly cannot work on this machine. It may create folders.
 * Files that the `previous` settings have open pass, since the process may no longer be able to open them.
 */
export function probeAppenders({ settings, file }: LoadedConfiguration, previous?: Settings | null): void {
  const open = new Set(Object.entries(previous?.appenders ?? {}).map(([name, old]) => holderOf(name, old)));
  for (const [name, appender] of Object.entries(settings.appenders)) {
    if (appender.fileName !== undefined && open.has(holderOf(name, appender))) continue;
    try {
      probeAppender(appender);
    } catch (error) {
      if (!(error instanceof OptionError)) throw error;
      refuse({ name: file ?? 'configure()' }, ['appenders', name, error.option], error.message);
    }
  }
}

/** Equal for appenders that pass a file on to each other. A rolling or mapped file stays with its name and type. */
function holderOf(name: string, { type, fileName, filePattern }: AppenderSettings): string {
  const exclusive = type === 'MemoryMappedFile' || filePattern !== undefined;
  return JSON.stringify(exclusive ? [fileName, name, type] : [fileName]);
}
