import { rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import type { RingSettings } from '../config/index.js';
import {
  Control,
  createJournal,
  FORMAT_VERSION,
  geometryOf,
  listJournals,
  type MemoryHandle,
  SharedMemory,
} from '../drain/index.js';

/** Workers inherit environment data from the thread that creates them, as it is at that moment. */
const KEY = `ringlog.${FORMAT_VERSION}`;

export function inheritedMemory(): SharedMemory | null {
  const handle = getEnvironmentData(KEY) as MemoryHandle | undefined;
  return handle === undefined ? null : new SharedMemory(handle);
}

export function share(memory: SharedMemory): void {
  setEnvironmentData(KEY, memory.handle);
}

export function createMemory(ring: RingSettings): SharedMemory {
  if (ring.journal === null) return SharedMemory.allocate(ring);
  try {
    return createJournal(ring.journal, ring);
  } catch (cause) {
    throw new Error(`ring.journal: no journal can be kept in ${ring.journal}: ${(cause as Error).message}`, {
      cause,
    });
  }
}

export function hasShape({ identity, handle }: SharedMemory, ring: RingSettings): boolean {
  const { size, maxRecord } = geometryOf(ring);
  const folder = handle.journal === null ? null : dirname(handle.journal);
  return identity.size === size && identity.maxRecord === maxRecord && folder === ring.journal;
}

/** Carries over what outlives a ring: the counts, and the strings that child loggers refer to. */
export function succeed(next: SharedMemory, old: SharedMemory): void {
  next.strings.copyFrom(old.strings);
  next.checkpoints.copyKeysFrom(old.checkpoints);
  for (const count of ['consumed', 'lost', 'dropped', 'errors'] as const)
    next[count].value = old[count].value;
  next.store(Control.DropsReported, old.load(Control.DropsReported));
  old.announce();
  next.store(Control.Epoch, old.load(Control.Epoch));
  removeJournal(old);
}

/** Whether another process has, or had, a journal beside this memory's. */
export function hasNeighbours({ handle }: SharedMemory): boolean {
  try {
    return (
      handle.journal !== null && listJournals(dirname(handle.journal)).some((file) => file !== handle.journal)
    );
  } catch {
    // The folder has been removed, and the mapping works on without it.
    return false;
  }
}

/** Keeps a journal that still holds events. */
export function removeJournal({ handle, ring }: SharedMemory): void {
  try {
    if (handle.journal !== null && ring.hasReleased(ring.cursor)) rmSync(handle.journal);
  } catch {
    // An empty journal does no harm, and a throw from an exit listener would change the exit code.
  }
}
