import { readlinkSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { PluginSettings } from '../plugin/index.js';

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

/** Whether an appender does more to its place than append to it, as a rolling or mapped file does. */
export function managesPlace({ type }: PluginSettings): boolean {
  return type !== 'Console' && type !== 'File' && type !== 'RandomAccessFile';
}
