import { checkStreams, collectRelayed, isEcho } from '../appenders/index.js';
import type { Configuration, LoadedConfiguration } from '../config/index.js';
import {
  Control,
  pluginOf,
  printReport,
  type Report,
  type SharedMemory,
  seal,
  ThreadState,
  toReport,
} from '../drain/index.js';
import { Caller, type Gateway, type Logger, Loggers, perThread } from '../logger/index.js';
import { Header, Kind, Limit, RecordWriter, Section } from '../record/index.js';
import { Lifetime } from './lifetime.js';
import { Link } from './link.js';
import { SettingsBoard } from './settings-board.js';
import {
  createMemory,
  hasNeighbours,
  hasShape,
  inheritedMemory,
  removeJournal,
  share,
  succeed,
} from './sharing.js';
import { Source } from './source.js';
import { NO_STATS, readStats, type Stats } from './stats.js';

/** This thread's runtime, shared by every copy of the package. Getting it starts nothing. */
export function runtime(): Runtime {
  return perThread('runtime', () => new Runtime());
}

/** Wires one thread's loggers to the process's ring, which it makes or else inherits, and keeps them up to date. */
export class Runtime implements Gateway {
  readonly caller: Caller = new Caller(this);
  private readonly loggers = new Loggers(this.caller);
  private readonly board = new SettingsBoard();
  private readonly source = new Source((loaded) => this.adopt(loaded), this.report.bind(this));
  private readonly lifetime = new Lifetime(() => this.refresh());
  private link: Link | null = null;
  private threadedDestinations = false;
  private reportedDrop = false;
  /** Whether other threads' console output comes here, to go through a replaced `process.stdout.write`. */
  private relaying = false;

  getLogger(name: string): Logger {
    this.caller.catchUp();
    return this.loggers.get(name);
  }

  /** Throws on a bad configuration, and then changes nothing. */
  configure(input?: Configuration): void {
    this.source.configure(input);
  }

  setLevel(name: string, level: string | number | null): void {
    this.board.setLevel(this.connected().memory, name, level);
  }

  flushSync(): void {
    this.link?.flushSync();
    collectRelayed();
  }

  async flush(): Promise<void> {
    await this.link?.flush();
    collectRelayed();
  }

  async shutdown(): Promise<void> {
    this.source.stopWatching();
    if (this.link !== null) await this.lifetime.shutdown();
  }

  stats(): Stats {
    const memory = this.link?.memory ?? inheritedMemory();
    return memory === null ? NO_STATS : readStats(memory);
  }

  /** Sends the drain an order, which it obeys after all earlier events. */
  command(kind: Kind, fill?: (record: RecordWriter) => void): void {
    this.send(this.connected(), kind, fill);
  }

  /** For a destination that works only on a drain thread. */
  requireThread(): void {
    this.threadedDestinations = this.connected().needsThread = true;
  }

  /** Notices a replaced `process.stdout.write` or `process.stderr.write`. */
  checkStreams(): void {
    const { caller } = this;
    this.relaying = checkStreams((error) =>
      caller.policy.reportOnce(caller, 'a replaced write threw', error),
    );
  }

  refresh(): void {
    if (this.link === null || this.link.memory.load(Control.Retired) !== 0) this.start();
    const link = this.link as Link;
    const { memory } = link;
    const epoch = memory.load(Control.Epoch);
    const { policy, overrides } = this.board.read(memory);
    const { settings } = policy;
    const { selector } = settings;
    this.checkStreams();
    link.rules = settings.ring;
    link.shutdownTimeout = settings.shutdownTimeout;
    link.supervisor.execArgv = settings.workerExecArgv;
    link.needsThread =
      this.threadedDestinations || Object.values(settings.appenders).some((one) => pluginOf(one)?.threaded);
    if (link.owner && !this.lifetime.shutDown && !link.ending) {
      if (selector === 'async') link.startThread();
      this.lifetime.watchSignals(settings.flushOnSignals);
    }
    link.sync = selector === 'sync' || link.ending || link.supervisor.givenUp || this.lifetime.mayEndAbruptly;
    this.caller.update({ control: memory.control, epoch, strings: memory.strings, policy, overrides });
  }

  publish(record: RecordWriter, sync: boolean): void {
    if (this.relaying && isEcho()) return;
    const link = this.link as Link;
    if (!link.publish(record, sync)) link.memory.dropped.add(1);
    else if (this.lifetime.finished) this.lifetime.finish();
    if (this.relaying) collectRelayed();
  }

  drop(reason: unknown): void {
    let counted = false;
    try {
      this.link?.memory.dropped.add(1);
      counted = true;
      if (this.reportedDrop) return;
      this.reportedDrop = true;
      this.report('an event was dropped', reason);
    } catch {
      // The stack is full, and a log call must not throw.
      if (!counted) this.caller.countDrop();
    }
  }

  report(subject: string, error: unknown): void {
    this.link?.memory.errors.add(1);
    this.deliver(toReport(subject, error));
  }

  private deliver(report: Report): void {
    const { onError } = this.board.callbacks;
    try {
      if (onError === undefined) printReport(report);
      else onError(Object.assign(new Error(report.message), report));
    } catch (error) {
      printReport(report);
      printReport(toReport('onError threw', error));
    }
  }

  private connected(): Link {
    this.caller.catchUp();
    return this.link as Link;
  }

  /** The first use without `configure`. It cannot fail: a bad configuration is reported, and events go to stdout. */
  private start(): void {
    if (this.attach()) return;
    // A ring that was replaced before this thread could attach still tells what the settings are.
    const retired = inheritedMemory();
    if (retired === null) this.source.startByDefault();
    else this.adopt(SettingsBoard.leftIn(retired), retired);
  }

  private attach(): boolean {
    const memory = inheritedMemory();
    if (memory === null) return false;
    // The seat comes first: the owner retires a ring only if it finds no other seat after saying so.
    const link = new Link(memory, false, this.deliver.bind(this));
    if (memory.load(Control.Retired) !== 0) return false;
    this.connect(link);
    return true;
  }

  private connect(link: Link): void {
    this.link = link;
    this.lifetime.follow(link);
  }

  private adopt(wanted: LoadedConfiguration, predecessor?: SharedMemory): void {
    let loaded = wanted;
    const { ring } = loaded.settings;
    if (predecessor !== undefined || (this.link === null && !this.attach()))
      this.own(createMemory(ring), predecessor);
    else if (!hasShape((this.link as Link).memory, ring) && !this.reshape(loaded))
      loaded = this.board.withShapeOf((this.link as Link).memory, loaded);

    const link = this.link as Link;
    this.lifetime.shutDown = false;
    link.supervisor.forgive();
    this.board.post(link.memory, loaded, link.owner, (json) => {
      this.refresh();
      // The recovery of dead neighbours is the drain thread's first job, even in sync mode.
      if (link.owner && hasNeighbours(link.memory)) link.startThread();
      this.send(link, Kind.Configure, (record) =>
        record.headerText(Header.Message, Section.Message, 0, seal(json)),
      );
    });
    this.refresh();
    const threadIsIdle = link.sync && !link.needsThread && link.supervisor.state !== ThreadState.None;
    if (link.owner && threadIsIdle) link.closeSync();
  }

  private own(memory: SharedMemory, predecessor?: SharedMemory): void {
    if (predecessor !== undefined) memory.checkpoints.copyKeysFrom(predecessor.checkpoints);
    this.connect(new Link(memory, true, this.deliver.bind(this)));
    share(memory);
  }

  /** Another size or journal needs other memory, and there is no safe way to hand that to threads that use the old. */
  private reshape(loaded: LoadedConfiguration): boolean {
    const old = this.link as Link;
    const next =
      old.owner && old.producer.alone && !this.caller.busy ? createMemory(loaded.settings.ring) : null;
    if (next !== null) {
      old.closeSync();
      if (this.board.retire(old, loaded)) {
        succeed(next, old.memory);
        this.own(next);
        return true;
      }
      removeJournal(next);
    }
    this.report(
      'ring.size, ring.maxEventSize and ring.journal keep their values',
      this.caller.busy ? 'a log call is in progress' : 'other threads already use the ring',
    );
    return false;
  }

  private send(link: Link, kind: Kind, fill?: (record: RecordWriter) => void): void {
    const record = new RecordWriter(this.caller.interner, link.memory.ring.maxRecord - Limit.Excess, 1024);
    record.begin(kind, 0, this.caller.threadId);
    record.view.setFloat64(Header.Time, this.caller.now(), true);
    fill?.(record);
    if (!link.publish(record, false))
      this.report('a change did not reach the appenders', 'the ring stays full');
  }
}
