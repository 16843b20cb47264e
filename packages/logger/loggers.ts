import { type Caller, shortened } from './caller.js';
import { Category } from './category.js';
import { createLogger } from './logger.js';
import type { Logger } from './types.js';

/** Beyond this many names, `getLogger` makes a new logger each time, so that memory stays flat. */
const MAX_CACHED = 10_000;

/** The loggers of one thread, by name. */
export class Loggers {
  private readonly known = new Map<string, Logger>();

  constructor(private readonly caller: Caller) {
    this.get('');
  }

  get(name: string): Logger {
    return this.known.get(name) ?? this.find(shortened(name));
  }

  private find(name: string): Logger {
    const logger = this.known.get(name) ?? createLogger(new Category(this.caller, name));
    if (this.known.size < MAX_CACHED) this.known.set(name, logger);
    return logger;
  }
}
