type Serializers = Record<string, ((value: unknown) => unknown) | undefined>;

/**
 * The floor under a framework: it runs the serializers that the framework hands it, and writes nothing.
 * No logger with pino's interface can cost less.
 */
export class SerializingLogger {
  /** Holds on to a result, so that V8 cannot leave out the work of making it. */
  static latest: unknown;
  level = 'info';

  constructor(private readonly serializers: Serializers = {}) {}

  /** pino-http checks its level against these. */
  get levels(): { values: Record<string, number> } {
    return LEVELS;
  }

  child(bindings: Record<string, unknown>, options?: { serializers?: Serializers }): SerializingLogger {
    const child = new SerializingLogger(options?.serializers ?? this.serializers);
    child.info(bindings);
    return child;
  }

  info(fields: Record<string, unknown> | string): void {
    if (typeof fields === 'string') return;
    for (const key in fields) {
      const serialize = this.serializers[key];
      if (serialize) SerializingLogger.latest = serialize(fields[key]);
    }
  }

  trace(): void {}
  debug(): void {}
  warn(): void {}
  error(): void {}
  fatal(): void {}
}

const LEVELS = { values: { trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60 } };
