import {
  type Configuration,
  defaultSettings,
  type LoadedConfiguration,
  loadConfiguration,
  NO_PROTECTION,
  type Protection,
  probeAppenders,
  type Settings,
  salvageProtection,
  watchConfiguration,
  withProtection,
} from '../config/index.js';

/** What a `Source` needs of the runtime. */
export interface SourceTarget {
  /** `explicit` says whether the program has asked for the configuration, by calling `configure`. */
  apply(loaded: LoadedConfiguration, explicit: boolean): void;
  /** Adds to what the settings in effect hide, on every thread, and changes nothing else. */
  protect(protection: Protection): void;
  current(): Settings | undefined;
  report(subject: string, error: unknown): void;
}

/**
 * Where configurations come from: `configure`, the first use without it, and a watched file.
 * Whichever is refused, what it says to redact is hidden from then on.
 */
export class Source {
  private unwatch: (() => void) | null = null;
  private interval = 0;
  /** What refused calls of `configure` wanted hidden. It outlasts reloads, until a call succeeds. */
  private refused: Protection = NO_PROTECTION;
  private readonly said = new Set<string>();

  constructor(private readonly target: SourceTarget) {}

  configure(input: Configuration | undefined): void {
    try {
      this.load(input, undefined, false, []);
      this.refused = NO_PROTECTION;
    } catch (error) {
      const protection = salvageProtection(input);
      if (input !== undefined) {
        const adopt = this.refused.adopt || protection.adopt;
        this.refused = { ...withProtection(this.refused, protection), adopt };
      }
      // Before the first use the file alone needs no protection yet, because that use looks at the file itself.
      if (this.refused.redact.length > 0 || this.target.current() !== undefined) {
        this.target.protect(protection);
        this.explain(protection);
      }
      throw error;
    }
  }

  /** It cannot fail, so it goes without a bad variable or an impossible journal, and at worst without the file. */
  startByDefault(): void {
    try {
      this.load(undefined, undefined, true, [this.refused]);
    } catch (error) {
      const protection = salvageProtection(undefined);
      this.startWithoutFile(protection);
      this.target.report('logging to standard output, because the configuration is unusable', error);
      this.explain(protection);
    }
  }

  stopWatching(): void {
    this.unwatch?.();
    this.unwatch = null;
  }

  private startWithoutFile(protection: Protection): void {
    const protections = [this.refused, protection];
    try {
      this.load(undefined, null, true, protections);
    } catch {
      const settings = protections.reduce(withProtection, defaultSettings());
      this.target.apply({ settings, callbacks: { scripts: [] }, file: null }, false);
    }
  }

  /** `path` names the file instead of searching for it, and null means none. */
  private load(
    input: Configuration | undefined,
    path: string | null | undefined,
    lenient: boolean,
    protections: readonly Protection[],
  ): void {
    const { target } = this;
    const ignored: unknown[] = [];
    const read = loadConfiguration(input, path, lenient ? (error) => ignored.push(error) : undefined);
    // A RINGLOG_ADOPT that cannot be read may have meant true.
    const variables = ignored.length > 0 ? salvageProtection(undefined, null) : NO_PROTECTION;
    const settings = [...protections, variables].reduce(withProtection, read.settings);
    const loaded = { ...read, settings };
    probeAppenders(loaded, target.current());
    try {
      target.apply(loaded, !lenient);
    } catch (error) {
      if (!lenient || settings.ring.journal === null) throw error;
      target.apply(
        { ...loaded, settings: { ...settings, ring: { ...settings.ring, journal: null } } },
        false,
      );
      ignored.push(error);
    }
    for (const error of ignored) target.report('going on without a setting', error);
    for (const warning of loaded.warnings ?? []) {
      if (!this.said.has(warning)) target.report('a setting may not do what was meant', warning);
      this.said.add(warning);
    }
    // After a reload the watcher goes on if it can: a new one would miss a change made since the file was read.
    if (typeof path === 'string' && settings.monitorInterval === this.interval) return;
    this.stopWatching();
    this.interval = settings.monitorInterval;
    const { file } = loaded;
    if (file !== null && this.interval > 0) {
      this.unwatch = watchConfiguration(file, this.interval, () => this.reload(input, file, lenient));
    }
  }

  private reload(input: Configuration | undefined, file: string, lenient: boolean): void {
    try {
      this.load(input, file, lenient, [this.refused]);
    } catch (error) {
      // The secrets are hidden first, because `onError` may log.
      const protection = salvageProtection(input, file);
      this.target.protect(protection);
      this.target.report('keeping the previous configuration', error);
      this.explain(protection);
    }
  }

  private explain({ reason }: Protection): void {
    if (reason !== null) this.target.report('events are written without their values', reason);
  }
}
