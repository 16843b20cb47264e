import { defaultSettings } from '../config/index.js';
import { Kind, Levels, RecordReader } from '../record/index.js';
import { Consumer, threadToken } from '../ring/index.js';
import { Control, type SharedMemory, type SharedSettings } from './memory.js';
import { Notices } from './notices.js';
import type { Outlet, Surroundings } from './outlet.js';
import { Outlets } from './outlets.js';
import { type Report, toReport } from './report.js';
import { unseal } from './seal.js';

export interface DrainOptions {
  /** Whether the event loop is the drain's to turn. */
  readonly ownThread: boolean;
  /** Whether the ring is a dead process's. */
  readonly recovering: boolean;
  readonly report: (report: Report, hasOnError: boolean) => void;
}

/** Until the first settings arrive. Only destinations can get events then. */
function noSettings(): SharedSettings {
  return { ...defaultSettings(), appenders: {}, loggers: {}, hasClock: false, hasOnError: false };
}

/**
 * Takes records from the ring to the appenders, a batch at a time. The drain thread runs one, and so does
 * a caller in sync mode. Use it only between `begin` and `end`, while holding the drain lock.
 */
export class Drain implements Surroundings {
  readonly consumer: Consumer;
  readonly outlets: Outlets;
  readonly ownThread: boolean;
  readonly recovering: boolean;
  settings: SharedSettings = noSettings();
  levels = new Levels();
  private event: RecordReader;
  private appliedVersion = -1;
  /** Events read since the last release. */
  private events = 0;
  private replayUntil = 0;
  private mayAnnounceLosses = true;
  private reportedFault = false;
  private notices: Notices | null = null;

  constructor(
    readonly memory: SharedMemory,
    private readonly options: DrainOptions,
  ) {
    this.ownThread = options.ownThread;
    this.recovering = options.recovering;
    this.consumer = new Consumer(memory.ring);
    this.event = new RecordReader(memory.strings, memory.ring.bytes);
    this.outlets = new Outlets(this, (outlet) => memory.lost.add(outlet.uncounted));
  }

  /** Catches up with what other threads have done since this one last drained. */
  begin(): void {
    const { memory, outlets } = this;
    const lastDied = Atomics.exchange(memory.control, Control.Draining, 1) !== 0;
    const changedHands =
      Atomics.exchange(memory.control, Control.LastDrainer, threadToken()) !== threadToken();
    this.consumer.resume();
    if (changedHands) for (const outlet of outlets.current) outlet.call((appender) => appender.resume?.());
    if (lastDied) {
      // A caller that was thrown out of its own turn, as by a full stack, still holds that turn's bytes.
      if (!changedHands) for (const outlet of outlets.current) outlet.flush();
      this.events = 0;
      for (const outlet of outlets.current) outlet.recover();
      outlets.replaying = true;
      this.replayUntil = memory.ring.cursor;
    }
    if (memory.applied.version !== this.appliedVersion) this.apply(false);
  }

  end(): void {
    this.memory.store(Control.Draining, 0);
  }

  /** Writes and releases one batch. Returns true if more may be waiting. */
  drainBatch(): boolean {
    const { consumer } = this;
    let more = false;
    while (!more) {
      const slots = consumer.peek();
      if (slots === 0) break;
      if (!this.settings.enableThreadlocals)
        this.event = new RecordReader(this.memory.strings, this.event.bytes);
      const event = this.event.read(consumer.offset);
      event.position = consumer.position;
      if (event.kind === Kind.Event) this.dispatch(event);
      else this.obey(event);
      more = !consumer.advance(slots);
    }
    this.endBatch();
    return more;
  }

  /** About once a second. */
  tick(): void {
    this.mayAnnounceLosses = true;
    for (const outlet of this.outlets.current) outlet.tick();
    this.endBatch();
  }

  /** All but `threaded` appenders are closed on return. A later `begin` opens them again. */
  close(): Promise<unknown> {
    this.mayAnnounceLosses = true;
    this.endBatch();
    this.appliedVersion = -1;
    this.memory.store(Control.LastDrainer, 0);
    return this.outlets.closeAll();
  }

  /** Changes when the latest event's second does. */
  get second(): number {
    return this.event.millisOfDay - (this.event.millisOfDay % 1000);
  }

  now(): number {
    return this.settings.hasClock && this.event.time >= 1 ? this.event.time : Date.now();
  }

  report(report: Report): void {
    this.memory.errors.add(1);
    this.options.report(report, this.settings.hasOnError);
  }

  private dispatch(event: RecordReader): void {
    this.events++;
    try {
      this.outlets.dispatch(event);
    } catch (error) {
      this.memory.lost.add(1);
      if (!this.reportedFault) this.report(toReport('an event could not be routed', error));
      this.reportedFault = true;
    }
  }

  /** Earlier events are released first, so that no replay ever sees them under later settings. */
  private obey(record: RecordReader): void {
    const { outlets } = this;
    this.endBatch();
    try {
      if (record.kind === Kind.Configure) {
        this.memory.applied.write(unseal(record.text(record.message).toString()));
        this.apply(true);
      } else if (record.kind === Kind.Close) outlets.closeDestination(record);
      else for (const outlet of outlets.addressed(record)) outlet.call((appender) => appender.reopen?.());
    } catch (error) {
      // Thrown on, it would end every drainer at this same record.
      this.report(toReport('a change could not be made', error));
    }
  }

  private apply(isNews: boolean): void {
    this.appliedVersion = this.memory.applied.version;
    const json = this.memory.applied.read();
    this.settings = json === null ? noSettings() : JSON.parse(json);
    this.levels = new Levels(this.settings.customLevels);
    this.outlets.configure(isNews);
  }

  private endBatch(): void {
    const { memory, outlets } = this;
    // Appenders that fail together mostly lose the same events, and no event may count twice.
    let lost = 0;
    for (let i = 0, all = outlets.all; i < all.length; i++) {
      const outlet = all[i];
      if (outlet.dirty) outlet.flush();
      lost = Math.max(lost, outlet.uncounted);
      outlet.uncounted = 0;
    }
    if (lost !== 0) memory.lost.add(lost);
    this.announceGaps();
    if (this.events !== 0) memory.consumed.add(this.events);
    this.events = 0;
    this.consumer.release();
    if (outlets.replaying && memory.ring.hasReleased(this.replayUntil)) outlets.endReplay();
  }

  /** Tells the log of events that are missing from it. Not during a replay, when checkpoints are ahead of the ring. */
  private announceGaps(): void {
    const { memory, outlets } = this;
    if (outlets.replaying && ((this.consumer.position - this.replayUntil) | 0) < 0) return;
    const dropped = (memory.dropped.low - memory.control[Control.DropsReported]) | 0;
    if (dropped !== 0) this.announceDrops(dropped);
    for (let i = 0, all = outlets.all; i < all.length && this.mayAnnounceLosses; i++) {
      if (all[i].unannounced !== 0 && !all[i].failing) this.announceLosses();
    }
  }

  private announceDrops(count: number): void {
    const open = this.outlets.current;
    // Before the first settings there is nobody to tell yet.
    if (open.length === 0) return;
    const used = open.filter((outlet) => outlet.used);
    for (const outlet of used.length > 0 ? used : open) this.notify(outlet, 'dropped', count);
    Atomics.add(this.memory.control, Control.DropsReported, count);
  }

  /** At most once between ticks, so that a destination that comes and goes is not flooded. */
  private announceLosses(): void {
    this.mayAnnounceLosses = false;
    for (const outlet of this.outlets.current) {
      if (outlet.unannounced === 0 || outlet.failing) continue;
      if (this.notify(outlet, 'lost', outlet.unannounced)) outlet.unannounced = 0;
    }
  }

  private notify(outlet: Outlet, kind: 'dropped' | 'lost', count: number): boolean {
    this.notices ??= new Notices(this.memory.strings);
    return outlet.notify(this.notices.make(kind, count, this.now(), (this.consumer.position - 1) | 0));
  }
}
