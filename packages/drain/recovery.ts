import {
  closeSync,
  copyFileSync,
  existsSync,
  fstatSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { setImmediate as turn, setTimeout as wait } from 'node:timers/promises';
import { reserveBlocks, tryLockFile, unmapFileOver } from '../native/index.js';
import { Drain } from './drain.js';
import { listJournals, mapJournal } from './journal.js';
import {
  Control,
  IDENTITY_BYTES,
  memoryBytes,
  readIdentity,
  SharedMemory,
  UnknownFormatError,
} from './memory.js';
import { printReport, type Report } from './report.js';
import { inspect } from './salvage.js';

export interface Recovery {
  readonly file: string;
  /** Events that were waiting in it. */
  readonly events: number;
  /** Whether it was left alone because its process lives. */
  readonly skippedLive: boolean;
  /** What is wrong with it, and where it was kept. */
  readonly damage: string | null;
}

export interface RecoveryListener {
  report(report: Report): void;
  progressed(): void;
}

/** A `.new` file this young may be about to get its lock. */
const CREATION_MS = 60_000;

/**
 * Writes out the journals of dead processes, oldest first, each under the settings stored in it.
 * It drains the mapped file itself, so a kill during recovery leaves a journal like any other.
 */
export async function recoverJournals(
  folder: string,
  listener: RecoveryListener = { report: printReport, progressed() {} },
): Promise<Recovery[]> {
  const results: Recovery[] = [];
  for (const file of listJournals(folder)) {
    const nothing = { file, events: 0, skippedLive: false, damage: null };
    let descriptor: number | undefined;
    try {
      descriptor = openSync(file, 'r+');
      const outcome = await claimAndRecover(file, descriptor, listener);
      if (outcome !== null) results.push({ ...nothing, ...outcome });
    } catch (error) {
      const takenByAnother = descriptor === undefined && (error as NodeJS.ErrnoException).code === 'ENOENT';
      if (!takenByAnother) results.push({ ...nothing, damage: `left as it is: ${(error as Error).message}` });
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }
  return results;
}

/** Null for a file that is no journal, or no longer one. */
async function claimAndRecover(
  file: string,
  descriptor: number,
  listener: RecoveryListener,
): Promise<Partial<Recovery> | null> {
  if (file.endsWith('.new')) {
    if (Date.now() - fstatSync(descriptor).mtimeMs > CREATION_MS && tryLockFile(descriptor)) rmSync(file);
    return null;
  }
  if (!tryLockFile(descriptor)) return { skippedLive: true };
  if (!existsSync(file)) return null;
  const { uid, size } = fstatSync(descriptor);
  // A journal names files to write and modules to load.
  if (uid !== process.geteuid?.()) throw new Error('it belongs to another user');

  const kept = `${file}.damaged`;
  let length: number;
  try {
    const head = Buffer.alloc(IDENTITY_BYTES);
    readSync(descriptor, head, 0, head.length, 0);
    length = memoryBytes(readIdentity(head));
  } catch (error) {
    if (error instanceof UnknownFormatError) throw error;
    renameSync(file, kept);
    return { damage: `${(error as Error).message}; kept as ${kept}` };
  }

  const faults: string[] = [];
  const keep = (found: readonly string[]): void => {
    if (found.length > 0 && !existsSync(kept)) copyFileSync(file, kept);
    faults.push(...found);
  };
  if (size < length) {
    keep(['it is cut short']);
    reserveBlocks(descriptor, size, length - size);
  }
  const handle = mapJournal(file, descriptor, length);
  try {
    const memory = new SharedMemory(handle);
    const inspection = inspect(memory, `${file}.log`);
    keep(inspection.faults);
    inspection.repair();
    const events = await drainToEnd(memory, listener);
    rmSync(file);
    return { events, damage: faults.length > 0 ? `${faults.join('; ')}; kept as ${kept}` : null };
  } finally {
    unmapFileOver(handle.buffer, handle.offset, length);
  }
}

/** Returns the number of events. */
async function drainToEnd(memory: SharedMemory, listener: RecoveryListener): Promise<number> {
  const { ring } = memory;
  const consumedBefore = memory.consumed.low;
  const drain = new Drain(memory, {
    ownThread: true,
    recovering: true,
    report: (fault) => listener.report(fault),
  });
  ring.vacateSeats();
  memory.store(Control.Draining, 1);
  memory.store(Control.Closing, 1);
  drain.begin();
  while (!ring.hasReleased(ring.cursor)) {
    if (!drain.drainBatch()) drain.consumer.skipAbandoned();
    listener.progressed();
    await turn();
    while (drain.outlets.all.some((outlet) => outlet.appender?.congested && outlet.keepWaiting(false)))
      await wait(1);
  }
  await drain.close();
  return (memory.consumed.low - consumedBefore) | 0;
}
