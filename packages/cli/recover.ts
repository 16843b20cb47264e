import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { registerThreadedAppenders } from '../appenders/threaded.js';
import { registerPinoPlugins } from '../compat/pino/threaded.js';
import { recoverJournals } from '../runtime/index.js';

/** Reports on standard error, because recovered events may themselves be going to standard output. */
export async function recover(path: string): Promise<number> {
  const folder = resolve(path);
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new Error(`${folder}: there is no such folder`);
  registerThreadedAppenders();
  registerPinoPlugins();
  const results = await recoverJournals(folder);
  if (results.length === 0) console.error(`${folder}: no journals`);
  for (const { file, events, skippedLive, damage } of results) {
    const outcome = skippedLive
      ? 'skipped, its process is alive'
      : `recovered ${events} event${events === 1 ? '' : 's'}`;
    console.error(damage === null ? `${file}: ${outcome}` : `${file}: ${outcome}; damaged: ${damage}`);
  }
  return results.some(({ damage }) => damage !== null) ? 1 : 0;
}
