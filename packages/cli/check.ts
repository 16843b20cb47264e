import { describeSettings, loadConfiguration } from '../config/index.js';

/** Standard output gets the settings alone, as JSON, so that it can be piped. Opens no destination. */
export function check(path: string | undefined): number {
  const { settings, file } = loadConfiguration(undefined, path);
  console.error(
    file === null ? 'No configuration file; showing the defaults and the environment.' : `${file} is valid.`,
  );
  console.log(JSON.stringify(describeSettings(settings), null, 2));
  return 0;
}
