import { descriptorAt, managesPlace, placeKeyOf, placeOf } from '../appenders/index.js';
import { type AppenderSettings, consoleInPlaceOf } from '../config/index.js';
import { createFilters } from '../filters/index.js';
import { filterContext } from './filter-context.js';
import { type AppenderControl, type DrainContext, Manager } from './manager.js';

/** The open managers of one drain: one for each file, descriptor or connection. */
export class Managers {
  /** Also those that are still closing. */
  all: Manager[] = [];
  /** Whether one of them works only on a drain thread. */
  needThread = false;
  /** While set, a new manager first repairs what an earlier drainer left. */
  replaying = false;
  private readonly closing = new Map<Manager, Promise<void>>();

  constructor(private readonly drain: DrainContext) {}

  get open(): Manager[] {
    return this.all.filter((manager) => !this.closing.has(manager));
  }

  get stillClosing(): boolean {
    return this.closing.size > 0;
  }

  /** Opens an appender, on the manager that its place has or else on a new one. */
  add(name: string, settings: AppenderSettings): AppenderControl {
    const filter = createFilters(settings.filters ?? [], filterContext(this.drain.levels));
    const immediateFlush = settings.immediateFlush === true;
    const control = { name, settings, filter, immediateFlush, layout: null } as AppenderControl;
    this.bind(control, settings);
    return control;
  }

  /** `coming` has the keys of appenders that are about to be added, whose checkpoints must stay. */
  remove(control: AppenderControl, coming?: ReadonlySet<string>): void {
    const { manager } = control;
    manager.controls.delete(control);
    const others = [...manager.controls];
    if (others.some(({ name, settings }) => this.keyOf(name, settings) === manager.key)) {
      this.update(this.all);
      return;
    }
    this.close(manager, !coming?.has(manager.key));
    // Plain appenders outlive the rolling one whose file they shared, and must not empty that file.
    for (const other of others) this.bind(other, { ...other.settings, append: true });
  }

  /** Appenders with equal keys share a manager and its checkpoint. In format 1 each appender had its own. */
  keyOf(name: string, settings: AppenderSettings): string {
    if (this.shares(settings)) return String(placeKeyOf(settings));
    // Only its settings as a whole tell one connection from another.
    return `${name}|${settings.type}|${placeOf(settings) === null ? JSON.stringify(settings) : settings.fileName}`;
  }

  /** A manager that got no event must stop skipping too, before positions wrap round to its mark. */
  endReplay(): void {
    this.replaying = false;
    for (const manager of this.all) manager.replaying = false;
  }

  /** All but `threaded` ones are closed on return. */
  closeAll(): Promise<unknown> {
    for (const manager of this.open) this.close(manager, false);
    return Promise.all(this.closing.values());
  }

  /** Frees what only this thread has, and leaves the files to other drainers. */
  detachAll(): void {
    for (const manager of this.all) manager.call((appender) => appender.detach?.());
    this.update([]);
  }

  /** Finds the managers that reach one file by different names. Files may be opened late, so ticks repeat this. */
  findSiblings(): void {
    const byFile = new Map<string, Manager[]>();
    for (const manager of this.all) {
      const id = manager.appender?.fileId;
      manager.siblings = null;
      if (!id) continue;
      const siblings = [...(byFile.get(id) ?? []), manager];
      byFile.set(id, siblings);
      if (siblings.length > 1) for (const sibling of siblings) sibling.siblings = siblings;
    }
  }

  private shares(settings: AppenderSettings): boolean {
    return this.drain.memory.identity.version > 1 && !managesPlace(settings);
  }

  private bind(control: AppenderControl, settings: AppenderSettings): void {
    const key = this.keyOf(control.name, settings);
    const place = placeKeyOf(settings);
    const shares = this.shares(settings);
    const { open } = this;
    const atPlace = place === null ? undefined : open.find((other) => placeKeyOf(other.settings) === place);
    const existing = shares ? atPlace : open.find((other) => other.key === key);
    if (existing !== undefined) {
      existing.attach(control);
      this.update(this.all);
      return;
    }
    // A rolling or mapped appender takes over the plain ones of its file.
    const displaced = atPlace !== undefined && this.shares(atPlace.settings) ? atPlace : null;
    if (displaced !== null) this.close(displaced, true);
    const manager = new Manager(key, control.name, this.usable(settings), this.drain);
    for (const each of [control, ...(displaced?.controls ?? [])]) manager.attach(each);
    if (this.replaying) manager.recover();
    this.update([...this.all, manager]);
  }

  /** A dead process's descriptor is some other file here, so standard output stands in for it. */
  private usable(settings: AppenderSettings): AppenderSettings {
    if (this.drain.role !== 'recovery') return settings;
    const place = placeOf(settings);
    const fd = typeof place === 'string' ? descriptorAt(place) : place;
    if (fd === null || (fd === place && fd <= 2)) return settings;
    return consoleInPlaceOf(settings, fd > 2 ? 1 : fd);
  }

  private close(manager: Manager, removed: boolean): void {
    const forget = (): void => {
      this.closing.delete(manager);
      this.update(this.all.filter((other) => other !== manager));
      this.drain.memory.lost.add(manager.uncounted);
    };
    const closing = manager.close(removed);
    if (closing) this.closing.set(manager, closing.then(forget));
    else forget();
  }

  private update(all: Manager[]): void {
    this.all = all;
    this.needThread = all.some((manager) => manager.needsThread);
    this.findSiblings();
  }
}
