import type { AppenderSettings } from '../config/index.js';
import { type RecordReader, Tag, type Value } from '../record/index.js';
import type { AppenderControl, DrainContext } from './manager.js';
import type { Managers } from './managers.js';
import type { SharedSettings } from './memory.js';
import { unseal } from './seal.js';

/** How a record names settings: by their id, or by their sealed text when they have none. */
export type Reference = number | string;

export function referenceIn(record: RecordReader, value: Value): Reference {
  return record.tag(value) === Tag.Integer ? record.integer(value) : record.text(value).toString();
}

/** What an appender's instance depends on, beyond its own settings. */
function contextKey(settings: SharedSettings | null): string {
  return JSON.stringify([settings?.customLevels, settings?.enableDirectEncoders]);
}

/** Keeps one drain's appenders in step with the configuration and with the table of destinations. */
export class Appenders {
  /** The configuration's, by name. */
  named = new Map<string, AppenderControl>();
  private readonly destinations = new Map<Reference, AppenderControl>();
  private settings: SharedSettings | null = null;
  /** The definitions of threads that had ended when the ring's cursor was at `orphanedAt`. */
  private orphans: number[] = [];
  private orphanedAt = 0;

  constructor(
    private readonly drain: DrainContext,
    private readonly managers: Managers,
  ) {}

  /** Follows `drain.settings`. Unchanged appenders stay open, and old ones close before new ones open. */
  configure(): void {
    const { managers } = this;
    const { settings } = this.drain;
    const wanted = new Map(Object.entries(settings.appenders));
    const keys = new Set([...wanted].map(([name, appender]) => managers.keyOf(name, appender)));
    const comparable = contextKey(settings) === contextKey(this.settings);
    for (const [name, control] of this.named) {
      if (comparable && JSON.stringify(wanted.get(name)) === JSON.stringify(control.settings)) continue;
      this.named.delete(name);
      managers.remove(control, keys);
    }
    for (const [name, appender] of wanted) {
      if (!this.named.has(name)) this.named.set(name, managers.add(name, appender));
    }
    this.settings = settings;
  }

  /** Opens the destination if need be. */
  destination(reference: Reference): AppenderControl {
    let control = this.destinations.get(reference);
    if (control === undefined) {
      const settings = this.settingsOf(reference);
      control = this.managers.add(String(settings.name ?? settings.fileName ?? settings.type), settings);
      this.destinations.set(reference, control);
      if (typeof reference === 'number') this.drain.memory.definitions.markOpened(reference);
    }
    return control;
  }

  settingsOf(reference: Reference): AppenderSettings {
    const sealed =
      typeof reference === 'string' ? reference : this.drain.memory.definitions.textOf(reference);
    if (sealed === null) throw new Error('its destination or layout is not defined');
    return JSON.parse(unseal(sealed));
  }

  /** Closes a destination, and frees its id or a layout's. */
  release(reference: Reference): void {
    const control = this.destinations.get(reference);
    this.destinations.delete(reference);
    if (control !== undefined) this.managers.remove(control);
    if (typeof reference === 'number') this.drain.memory.definitions.remove(reference);
  }

  /** Releases what ended threads have left, once all their records are written. Returns whether there was any. */
  releaseOrphans(): boolean {
    const { ring, definitions } = this.drain.memory;
    const { orphans } = this;
    if (orphans.length > 0 && !ring.hasReleased(this.orphanedAt)) return false;
    for (const id of orphans) this.release(id);
    this.orphans = definitions.orphans();
    this.orphanedAt = ring.cursor;
    return orphans.length > 0;
  }

  /** For when the managers are gone. */
  forgetAll(): void {
    this.named.clear();
    this.destinations.clear();
  }
}
