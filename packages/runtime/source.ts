import {
  type Configuration,
  defaultSettings,
  type LoadedConfiguration,
  loadConfiguration,
  watchConfiguration,
} from '../config/index.js';

/** Where configurations come from: `configure`, the first use without it, and a watched file. */
export class Source {
  private unwatch: (() => void) | null = null;

  constructor(
    private readonly adopt: (loaded: LoadedConfiguration) => void,
    private readonly report: (subject: string, error: unknown) => void,
  ) {}

  configure(input: Configuration | undefined): void {
    const loaded = loadConfiguration(input);
    this.adopt(loaded);
    this.stopWatching();
    const { file, settings } = loaded;
    if (file !== null && settings.monitorInterval > 0) {
      this.unwatch = watchConfiguration(file, settings.monitorInterval, () => this.reload(input, file));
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
      this.adopt(loadConfiguration(input, file));
    } catch (error) {
      this.report('keeping the previous configuration', error);
    }
  }
}
