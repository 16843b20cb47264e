import { describeSettings, loadConfiguration, warningsOf } from '../config/index.js';
import { requireNative } from '../native/index.js';

/** Standard output gets the settings alone, as JSON, so that it can be piped. Opens no destination. */
export function check(path: string | undefined): number {
  const loaded = loadConfiguration(undefined, path);
  const { settings, file } = loaded;
  if (settings.ring.journal !== null) requireNative('ring.journal');
  if (Object.values(settings.appenders).some(({ type }) => type === 'MemoryMappedFile'))
    requireNative('MemoryMappedFile');
  console.error(
    file === null ? 'No configuration file; showing the defaults and the environment.' : `${file} is valid.`,
  );
  for (const warning of warningsOf(loaded)) console.error(`Warning: ${warning}`);
  console.log(JSON.stringify(describeSettings(settings), null, 2));
  return 0;
}
