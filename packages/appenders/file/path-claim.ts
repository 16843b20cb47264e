import { readdirSync, rmSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { makeFolder } from '../../native/index.js';
import type { AppenderContext } from '../appender.js';
import type { Checkpoint } from '../checkpoint.js';
import { nap } from '../write.js';
import { quietly, statOf } from './log-file.js';
import { isRunning, ownIdentity } from './process-identity.js';

const LOCK_SUFFIX = /^([0-9a-z]+)-([1-9]\d*)-(\d+)-[0-9a-z]+\.lock$/;
/** A holder touches its lock every second. One in another container counts as dead after this long without. */
const SILENCE = 5000;
const TIE_BREAKS = 20;

/** `app.log` for place 1, `app.p2.log` for place 2, and so on. */
export function nameAtPlace(name: string, place: number, extension = extname(name)): string {
  return place === 1 ? name : `${name.slice(0, name.length - extension.length)}.p${place}${extension}`;
}

/**
 * Makes one appender of one process the only writer of a path, or else of the first free path like it.
 *
 * Each contender creates a lock file named after itself and then looks for others. Of two at once, at
 * least one sees the other and withdraws. Nobody takes over a lock, so clearing a dead one has no race.
 */
export class PathClaim {
  private lock: string | null = null;

  constructor(
    private readonly fileName: string,
    private readonly context: AppenderContext,
    private readonly checkpoint: Checkpoint,
  ) {}

  /** Returns the place held, for `nameAtPlace`. */
  take(): number {
    const { checkpoint, fileName } = this;
    if (this.renew()) return checkpoint.place;
    makeFolder(dirname(fileName));
    if (checkpoint.place > 0 && this.contend(checkpoint.place)) return checkpoint.place;
    let place = 1;
    while (!this.contend(place)) place++;
    checkpoint.period = 0;
    checkpoint.place = place;
    if (place > 1) {
      const message = `${fileName} is in use by another process or appender; writing to ${nameAtPlace(fileName, place)}`;
      this.context.fail(Object.assign(new Error(message), { code: 'ERR_RINGLOG_PATH_IN_USE' }));
    }
    return place;
  }

  /** Shows that the holder is alive. False if the claim is not held, or no longer. */
  renew(): boolean {
    if (this.lock === null) return false;
    try {
      const seconds = Date.now() / 1000;
      utimesSync(this.lock, seconds, seconds);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') this.lock = null;
    }
    return this.lock !== null;
  }

  release(): void {
    const { lock } = this;
    if (lock !== null) quietly(() => rmSync(lock));
    this.lock = null;
  }

  private contend(place: number): boolean {
    const path = nameAtPlace(this.fileName, place);
    const { scope, pid, started } = ownIdentity();
    const prefix = `.${basename(path)}.`;
    const name = `${prefix}${scope}-${pid}-${started}-${this.checkpoint.token.toString(36)}.lock`;
    const lock = join(dirname(path), name);
    // An empty lock is a contender's, and one with a byte in it is the holder's: here, another thread's.
    for (let round = 0; !statOf(lock)?.size; round++) {
      writeFileSync(lock, '');
      const rivals = liveLocks(dirname(path), prefix, name);
      if (rivals.length === 0) {
        truncateSync(lock, 1);
        break;
      }
      rmSync(lock, { force: true });
      if (round === TIE_BREAKS || rivals.some((rival) => statOf(rival)?.size)) return false;
      nap(1 + Math.random() * 10);
    }
    this.lock = lock;
    return true;
  }
}

/** Removes the dead ones on the way. */
function liveLocks(folder: string, prefix: string, own: string): string[] {
  const live: string[] = [];
  for (const name of readdirSync(folder)) {
    const match = name !== own && name.startsWith(prefix) && LOCK_SUFFIX.exec(name.slice(prefix.length));
    if (!match) continue;
    const lock = join(folder, name);
    const holder = { scope: match[1], pid: Number(match[2]), started: match[3] };
    if (holder.scope === ownIdentity().scope ? isRunning(holder) : isBeingRenewed(lock)) live.push(lock);
    else quietly(() => rmSync(lock));
  }
  return live;
}

function isBeingRenewed(lock: string): boolean {
  const renewed = statOf(lock)?.mtimeMs;
  if (renewed === undefined) return false;
  for (let silent = Math.max(Date.now() - renewed, 0); silent < SILENCE; silent += 50) {
    nap(50);
    const latest = statOf(lock)?.mtimeMs;
    if (latest !== renewed) return latest !== undefined;
  }
  return false;
}
