import { readlinkSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { PluginSettings } from '../plugin/index.js';
import { type Identity, identityOf } from './console/descriptor.js';

const STANDARD_STREAMS = ['/dev/stdin', '/dev/stdout', '/dev/stderr'];
const NUMBERED = /^\/(?:dev|proc\/(self|thread-self|\d+))\/fd\/(\d+)$/;
const MOST_LINKS = 8;

/** The descriptor that a path such as `/dev/stdout`, `/dev/fd/3` or a link to one stands for; null for any other. */
export function descriptorAt(path: string): number | null {
  let name = path;
  for (let links = 0; links < MOST_LINKS; links++) {
    if (STANDARD_STREAMS.includes(name)) return STANDARD_STREAMS.indexOf(name);
    const [, owner = 'self', fd] = NUMBERED.exec(name) ?? [];
    if (fd !== undefined) return owner.endsWith('self') || Number(owner) === process.pid ? Number(fd) : null;
    try {
      name = resolve(dirname(name), readlinkSync(name));
    } catch {
      // It is not a link.
      return null;
    }
  }
  return null;
}

/** Where an appender writes: a path, a descriptor, or null if it is neither. */
export function placeOf({ type, fileName, fd, target }: PluginSettings): string | number | null {
  if (type === 'Console') return (fd as number | undefined) ?? (target === 'SYSTEM_ERR' ? 2 : 1);
  return typeof fileName === 'string' ? fileName : null;
}

/**
 * Notes which file a descriptor of the program's is open on. The program may close it and be given its number
 * again, and these settings must not then mean the new file.
 */
export function withBorrowedFile<S extends PluginSettings>(settings: S): S {
  const place = placeOf(settings);
  return typeof place === 'number' && place > 2 ? { borrowed: identityOf(place), ...settings } : settings;
}

/** Like `placeOf`, but different for two files that had the same descriptor. */
export function placeKeyOf(settings: PluginSettings): string | number | null {
  const borrowed = settings.borrowed as Identity | undefined;
  return borrowed === undefined ? placeOf(settings) : `${placeOf(settings)}@${borrowed.dev}:${borrowed.ino}`;
}

/** Whether an appender does more to its place than append to it, as a rolling or mapped file does. */
export function managesPlace({ type }: PluginSettings): boolean {
  return type !== 'Console' && type !== 'File' && type !== 'RandomAccessFile';
}
