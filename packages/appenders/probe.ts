import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { makeFolder, requireNative } from '../native/index.js';
import { OptionError, type PluginSettings } from '../plugin/index.js';
import { linkTarget, nearestExisting, statOf } from './file/files.js';

/**
 * Throws an `OptionError` if an appender with these checked settings plainly cannot work on this machine.
 * It creates missing folders, unless `createOnDemand` is set, and touches no file.
 */
export function probeAppender(settings: PluginSettings): void {
  const { type, fileName, createOnDemand } = settings;
  const mapped = type === 'MemoryMappedFile';
  if (mapped) blame('type', () => requireNative(type));
  if (typeof fileName !== 'string') return;
  const rolls = settings.filePattern !== undefined;
  const needsOwnFile = mapped || rolls;
  blame('fileName', () => {
    const stats = statOf(fileName);
    if (stats?.isDirectory()) throw new Error(`${fileName} is a folder`);
    if (stats && needsOwnFile && !stats.isFile())
      throw new Error(`${type} needs a regular file: ${fileName}`);
    if (stats) probeFile(fileName);
    if (needsOwnFile) probeFolder(dirname(fileName), !createOnDemand);
    if (!stats || rolls) probeFolder(dirname(linkTarget(fileName)), !createOnDemand);
  });
}

function probeFile(fileName: string): void {
  try {
    accessSync(fileName, constants.W_OK);
  } catch (error) {
    // Another process may have rolled it away just now.
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  }
}

function probeFolder(folder: string, create: boolean): void {
  if (create) makeFolder(folder);
  const nearest = nearestExisting(folder);
  if (!statOf(nearest)?.isDirectory()) throw new Error(`${nearest} is not a folder`);
  accessSync(nearest, constants.W_OK);
}

function blame(option: string, probe: () => void): void {
  try {
    probe();
  } catch (cause) {
    const { message, code } = cause as NodeJS.ErrnoException;
    throw Object.assign(new OptionError(option, message), { cause, code });
  }
}
