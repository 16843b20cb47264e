import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ConfigurationError, loadConfiguration } from './index.js';

export function scratchFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'ringlog-config-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function fileWith(name: string, content: string | Buffer): string {
  const file = join(scratchFolder(), name);
  writeFileSync(file, content);
  return file;
}

export function settingsOf(input: any, file?: string): any {
  return loadConfiguration(input, file).settings;
}

/** The message that a bad configuration gets, without the file's folder. */
export function refusalOf(input: any, file?: string): string {
  try {
    loadConfiguration(input, file);
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    return file ? error.message.replaceAll(join(file, '../'), '') : error.message;
  }
  throw new Error('the configuration was accepted');
}
