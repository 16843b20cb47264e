import { describeSettings, loadConfiguration } from '../config/index.js';
import { requireNative } from '../native/index.js';

/** Standard output gets the settings alone, as JSON, so that it can be piped. Opens no destination. */
export function check(path: string | undefined): number {
  const { settings, file } = loadConfiguration(undefined, path);
  if (settings.ring.journal !== null) requireNative('ring.journal');
  if (Object.values(settings.appenders).some(({ type }) => type === 'MemoryMappedFile'))
    requireNative('MemoryMappedFile');
  console.error(
    file === null ? 'No configuration file; showing the defaults and the environment.' : `${file} is valid.`,
  );
  console.log(JSON.stringify(describeSettings(settings), null, 2));
  return 0;
}
