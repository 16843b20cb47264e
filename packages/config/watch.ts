import { statSync } from 'node:fs';

/** How long a changed file must stay the same before it is taken for completely written. */
const SETTLE_MS = 50;

let lastRead: { file: string; version: string | null } | undefined;

/** Called just before a file is read, so that a change between reading and watching is not missed. */
export function noteRead(file: string): void {
  lastRead = { file, version: versionOf(file) };
}

/**
 * Calls `onChange` when the file has changed, looking every `interval` milliseconds. Returns a function
 * that stops it. Polling the path, unlike `fs.watch`, follows a replaced file and a swapped link.
 */
export function watchConfiguration(file: string, interval: number, onChange: () => void): () => void {
  let known = lastRead?.file === file ? lastRead.version : versionOf(file);
  let previous = known;
  let timer = setTimeout(look, interval).unref();

  function look(): void {
    const version = versionOf(file);
    const changed = version !== null && version !== known;
    const settled = version === previous;
    previous = version;
    // Set before the callback, which may stop the watch or throw.
    timer = setTimeout(look, changed && !settled ? SETTLE_MS : interval).unref();
    if (!changed || !settled) return;
    known = version;
    onChange();
  }

  return () => clearTimeout(timer);
}

/** Null for a file that is missing or empty, as it is in the middle of being saved. */
function versionOf(file: string): string | null {
  try {
    const { dev, ino, size, mtimeNs, ctimeNs } = statSync(file, { bigint: true });
    return size === 0n ? null : [dev, ino, size, mtimeNs, ctimeNs].join();
  } catch {
    return null;
  }
}
