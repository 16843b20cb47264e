import type { AppenderSettings } from '../config/index.js';
import type { RecordReader } from '../record/index.js';
import { filterContext } from './filter-context.js';
import type { SharedSettings } from './memory.js';
import { Outlet, type Surroundings } from './outlet.js';
import { Router } from './router.js';
import { unseal } from './seal.js';
import { TextCache } from './text-cache.js';

/** What an appender's instance depends on, beyond its own settings. */
function surroundingsKey(settings: SharedSettings | null): string {
  return JSON.stringify([settings?.customLevels, settings?.enableDirectEncoders]);
}

/** The open appenders of one drain: those of the settings, and the destinations that records name. */
export class Outlets {
  /** Also those that are still closing. */
  all: Outlet[] = [];
  /** While set, an appender first repairs what a dead drainer left. */
  replaying = false;
  private settings: SharedSettings | null = null;
  private router: Router | null = null;
  private named = new Map<string, Outlet>();
  private readonly destinations = new Map<string, Outlet>();
  private readonly destinationCache = new TextCache(
    (json) => this.destinations.get(json) ?? this.openDestination(json),
  );
  private readonly closing = new Map<Outlet, Promise<void>>();

  /** `onClosed` gets the outlet's last word on its losses. */
  constructor(
    private readonly surroundings: Surroundings,
    private readonly onClosed: (outlet: Outlet) => void,
  ) {}

  dispatch(event: RecordReader): void {
    if (event.destination !== 0) this.destinationCache.get(event, event.destination).offer(event);
    else (this.router as Router).route(event);
  }

  /** Follows `surroundings.settings`. Unchanged appenders stay open, and old ones close before new ones open. */
  configure(forgetRemoved: boolean): void {
    const { settings, levels } = this.surroundings;
    const comparable = surroundingsKey(settings) === surroundingsKey(this.settings);
    const kept = new Map<string, Outlet>();
    for (const [name, outlet] of this.named) {
      const next = Object.hasOwn(settings.appenders, name) ? settings.appenders[name] : undefined;
      if (comparable && JSON.stringify(next) === JSON.stringify(outlet.settings)) kept.set(name, outlet);
      else this.close(outlet, forgetRemoved && next?.fileName !== outlet.settings.fileName);
    }
    for (const [name, appender] of Object.entries(settings.appenders)) {
      if (!kept.has(name)) kept.set(name, this.open(name, appender));
    }
    this.named = kept;
    this.settings = settings;
    this.router = new Router(settings, kept, filterContext(levels));
  }

  /** An outlet that got no event must stop skipping too, before positions wrap round to its mark. */
  endReplay(): void {
    this.replaying = false;
    for (const outlet of this.all) outlet.replaying = false;
  }

  /** Those that a control record means: its destination, or else all. */
  addressed(record: RecordReader): Outlet[] {
    if (record.destination === 0) return this.current;
    const outlet = this.destinations.get(record.text(record.destination).toString());
    return outlet ? [outlet] : [];
  }

  get current(): Outlet[] {
    return this.all.filter((outlet) => !this.closing.has(outlet));
  }

  get stillClosing(): boolean {
    return this.closing.size > 0;
  }

  closeDestination(record: RecordReader): void {
    const json = record.text(record.destination).toString();
    const outlet = this.destinations.get(json);
    this.destinations.delete(json);
    this.destinationCache.clear();
    if (outlet) this.close(outlet, true);
  }

  /** All but `threaded` appenders are closed on return. */
  closeAll(): Promise<unknown> {
    for (const outlet of this.current) this.close(outlet, false);
    this.named.clear();
    this.destinations.clear();
    this.destinationCache.clear();
    return Promise.all(this.closing.values());
  }

  private openDestination(json: string): Outlet {
    const settings: AppenderSettings = JSON.parse(unseal(json));
    const outlet = this.open(String(settings.name ?? settings.fileName ?? settings.type), settings);
    this.destinations.set(json, outlet);
    return outlet;
  }

  private open(name: string, settings: AppenderSettings): Outlet {
    const outlet = new Outlet(name, settings, this.surroundings);
    if (this.replaying) outlet.recover();
    this.all = [...this.all, outlet];
    return outlet;
  }

  private close(outlet: Outlet, forget: boolean): void {
    const remove = (): void => {
      this.closing.delete(outlet);
      this.all = this.all.filter((other) => other !== outlet);
      this.onClosed(outlet);
    };
    const closing = outlet.close(forget);
    if (closing) this.closing.set(outlet, closing.then(remove));
    else remove();
  }
}
