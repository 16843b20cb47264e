import {
  type Configuration,
  defaultSettings,
  type LoadedConfiguration,
  loadConfiguration,
  probeAppenders,
  watchConfiguration,
} from '../config/index.js';

/** Where configurations come from: `configure`, the first use without it, and a watched file. */
export class Source {
  private unwatch: (() => void) | null = null;
  private interval = 0;

  constructor(
    private readonly adopt: (loaded: LoadedConfiguration) => void,
    private readonly report: (subject: string, error: unknown) => void,
  ) {}

  /** `path` names the file instead of searching for it. */
  configure(input: Configuration | undefined, path?: string): void {
    const loaded = loadConfiguration(input, path);
    probeAppenders(loaded);
    this.adopt(loaded);
    const { file, settings } = loaded;
    // After a reload the watcher goes on if it can: a new one would miss a change made since the file was read.
    if (path !== undefined && settings.monitorInterval === this.interval) return;
    this.stopWatching();
    this.interval = settings.monitorInterval;
    if (file !== null && this.interval > 0) {
      this.unwatch = watchConfiguration(file, this.interval, () => this.reload(input, file));
    }
  }

  startByDefault(): void {
    try {
      this.configure(undefined);
    } catch (error) {
      this.adopt({ settings: defaultSettings(), callbacks: { scripts: [] }, file: null });
      this.report('logging to standard output, because the configuration is unusable', error);
    }
  }

  stopWatching(): void {
    this.unwatch?.();
    this.unwatch = null;
  }

  private reload(input: Configuration | undefined, file: string): void {
    try {
      this.configure(input, file);
    } catch (error) {
      this.report('keeping the previous configuration', error);
    }
  }
}
