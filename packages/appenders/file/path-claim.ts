import {
  ftruncateSync,
  openSync,
  readdirSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { makeFolder } from '../../native/index.js';
import type { AppenderContext } from '../appender.js';
import type { Checkpoint } from '../checkpoint.js';
import { nap } from '../write.js';
import { quietly, statOf } from './files.js';
import { isRunning, ownIdentity } from './process-identity.js';
import { isDeleted, SharedDescriptor } from './shared-descriptor.js';

const LOCK_SUFFIX = /^([0-9a-z]+)-([1-9]\d*)-(\d+)-[0-9a-z]+\.lock$/;
/** A holder touches its lock every second. One that cannot be looked up counts as dead after this long without. */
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
  /** Renews the lock when its path can no longer be used, as after `setuid`. */
  private readonly descriptor: SharedDescriptor;

  constructor(
    private readonly fileName: string,
    private readonly context: AppenderContext,
    private readonly checkpoint: Checkpoint,
  ) {
    this.descriptor = new SharedDescriptor(context, checkpoint, 'heldLock');
  }

  /** The path that was claimed last. */
  get path(): string {
    return nameAtPlace(this.fileName, this.checkpoint.place || 1);
  }

  /** Claims a path, which is then `path`, or throws. */
  take(): void {
    const { checkpoint, fileName } = this;
    if (this.renew() && this.lock !== null) return;
    makeFolder(dirname(fileName));
    if (checkpoint.place > 0 && this.contend(checkpoint.place)) return;
    let place = 1;
    while (!this.contend(place)) place++;
    checkpoint.period = 0;
    checkpoint.place = place;
    if (place > 1) {
      const message = `${fileName} is in use by another process or appender; writing to ${nameAtPlace(fileName, place)}`;
      this.context.fail(Object.assign(new Error(message), { code: 'ERR_RINGLOG_PATH_IN_USE' }));
    }
  }

  /** Shows that the holder is alive. False if the claim is not held, or no longer. */
  renew(): boolean {
    const { descriptor, lock } = this;
    descriptor.catchUp();
    try {
      if (lock !== null) {
        utimesSync(lock, new Date(), new Date());
        return true;
      }
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') {
        this.lock = null;
        descriptor.close();
      }
    }
    const held = descriptor.current;
    if (held === null) return this.lock !== null;
    // Only a file's owner may set its time, but truncating it to the length that it has does so too.
    quietly(() => ftruncateSync(held.fd, 1));
    if (!isDeleted(held)) return true;
    this.lock = null;
    descriptor.close();
    return false;
  }

  release(): void {
    const held = this.renew();
    this.descriptor.close();
    if (held) quietly(() => rmSync(this.lock ?? this.lockAt(this.checkpoint.place)));
    this.lock = null;
  }

  /** Leaves the claim to the other instances. */
  detach(): void {
    this.descriptor.detach();
    this.lock = null;
  }

  private lockAt(place: number): string {
    const path = nameAtPlace(this.fileName, place);
    const { scope, pid, started } = ownIdentity();
    const holder = `${scope}-${pid}-${started}-${this.checkpoint.token.toString(36)}`;
    return join(dirname(path), `.${basename(path)}.${holder}.lock`);
  }

  private contend(place: number): boolean {
    const path = nameAtPlace(this.fileName, place);
    const lock = this.lockAt(place);
    // An empty lock is a contender's, and one with a byte in it is the holder's: here, another thread's.
    for (let round = 0; !statOf(lock)?.size; round++) {
      writeFileSync(lock, '');
      const rivals = liveLocks(dirname(path), `.${basename(path)}.`, basename(lock));
      if (rivals.length === 0) {
        truncateSync(lock, 1);
        break;
      }
      rmSync(lock, { force: true });
      if (round === TIE_BREAKS || rivals.some((rival) => statOf(rival)?.size)) return false;
      nap(1 + Math.random() * 10);
    }
    this.lock = lock;
    quietly(() => this.descriptor.replace(openSync(lock, 'r+')));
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
    const renewed = statOf(lock)?.mtimeMs;
    if (renewed === undefined) continue;
    const running = holder.scope === ownIdentity().scope ? isRunning(holder, renewed) : undefined;
    if (running ?? isBeingRenewed(lock, renewed)) live.push(lock);
    else quietly(() => rmSync(lock));
  }
  return live;
}

function isBeingRenewed(lock: string, renewed: number): boolean {
  for (let silent = Math.max(Date.now() - renewed, 0); silent < SILENCE; silent += 50) {
    nap(50);
    const latest = statOf(lock)?.mtimeMs;
    if (latest !== renewed) return latest !== undefined;
  }
  return false;
}
