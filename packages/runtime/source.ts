import {
  type Configuration,
  defaultSettings,
  type LoadedConfiguration,
  loadConfiguration,
  probeAppenders,
  type Settings,
  watchConfiguration,
} from '../config/index.js';

/** Where configurations come from: `configure`, the first use without it, and a watched file. */
export class Source {
  private unwatch: (() => void) | null = null;
  private interval = 0;

  /** `apply` learns whether the program has asked for the configuration, by calling `configure`. */
  constructor(
    private readonly apply: (loaded: LoadedConfiguration, explicit: boolean) => void,
    private readonly current: () => Settings | undefined,
    private readonly report: (subject: string, error: unknown) => void,
  ) {}

  configure(input: Configuration | undefined): void {
    this.load(input, undefined, false);
  }

  /** It cannot fail, so it goes without a bad variable or an impossible journal, and at worst without the file. */
  startByDefault(): void {
    try {
      this.load(undefined, undefined, true);
    } catch (error) {
      this.apply({ settings: defaultSettings(), callbacks: { scripts: [] }, file: null }, false);
      this.report('logging to standard output, because the configuration is unusable', error);
    }
  }

  stopWatching(): void {
    this.unwatch?.();
    this.unwatch = null;
  }

  /** `path` names the file instead of searching for it. */
  private load(input: Configuration | undefined, path: string | undefined, lenient: boolean): void {
    const ignored: unknown[] = [];
    const loaded = loadConfiguration(input, path, lenient ? (error) => ignored.push(error) : undefined);
    probeAppenders(loaded, this.current());
    const { file, settings } = loaded;
    try {
      this.apply(loaded, !lenient);
    } catch (error) {
      if (!lenient || settings.ring.journal === null) throw error;
      this.apply({ ...loaded, settings: { ...settings, ring: { ...settings.ring, journal: null } } }, false);
      ignored.push(error);
    }
    for (const error of ignored) this.report('going on without a setting', error);
    // After a reload the watcher goes on if it can: a new one would miss a change made since the file was read.
    if (path !== undefined && settings.monitorInterval === this.interval) return;
    this.stopWatching();
    this.interval = settings.monitorInterval;
    if (file !== null && this.interval > 0) {
      this.unwatch = watchConfiguration(file, this.interval, () => this.reload(input, file, lenient));
    }
  }

  private reload(input: Configuration | undefined, file: string, lenient: boolean): void {
    try {
      this.load(input, file, lenient);
    } catch (error) {
      this.report('keeping the previous configuration', error);
    }
  }
}
