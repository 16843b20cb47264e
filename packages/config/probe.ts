import { probeAppender } from '../appenders/index.js';
import { OptionError } from '../plugin/index.js';
import { refuse } from './error.js';
import type { LoadedConfiguration } from './settings.js';

/** Throws a `ConfigurationError` if an appender plainly cannot work on this machine. It may create folders. */
export function probeAppenders({ settings, file }: LoadedConfiguration): void {
  for (const [name, appender] of Object.entries(settings.appenders)) {
    try {
      probeAppender(appender);
    } catch (error) {
      if (!(error instanceof OptionError)) throw error;
      refuse({ name: file ?? 'configure()' }, ['appenders', name, error.option], error.message);
    }
  }
}
