import { copyFileSync, fsyncSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { quietly, withFile } from '../file/log-file.js';

/** What follows an archive's name while a copy of it is being made. */
export const TEMPORARY_SUFFIX = /\.ringlog-[0-9a-z]+\.tmp$/;

export function temporaryName(path: string): string {
  return `${path}.ringlog-${Math.random().toString(36).slice(2, 10)}.tmp`;
}

/** Puts a whole, synced copy under its final name, and only then deletes its source. */
export function replaceByCopy(source: string, temporary: string, final: string): void {
  const { atime, mtime } = statSync(source);
  // Retention reads an archive's age from this.
  quietly(() => utimesSync(temporary, atime, mtime));
  renameSync(temporary, final);
  rmSync(source, { force: true });
}

/** A rename that also works between file systems. */
export function move(from: string, to: string): void {
  try {
    renameSync(from, to);
    return;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error;
  }
  const temporary = temporaryName(to);
  try {
    copyFileSync(from, temporary);
    withFile(temporary, 'r+', fsyncSync);
    replaceByCopy(from, temporary, to);
  } catch (error) {
    for (const copy of [temporary, to]) quietly(() => rmSync(copy));
    throw error;
  }
}
