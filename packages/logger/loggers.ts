import { BoundedCache } from './bounded-cache.js';
import { type Caller, shortened } from './caller.js';
import { Category } from './category.js';
import { createLogger } from './logger.js';
import type { Logger } from './types.js';

/** The first names keep their loggers for good. Later ones share a cache, so that memory stays flat. */
const MAX_PERMANENT = 10_000;

/** The loggers of one thread, by name. */
export class Loggers {
  private readonly known = new Map<string, Logger>();
  private readonly recent = new BoundedCache<Logger>();

  constructor(private readonly caller: Caller) {
    this.get('');
  }

  get(name: string): Logger {
    return this.known.get(name) ?? this.recent.get(name) ?? this.find(shortened(name));
  }

  private find(name: string): Logger {
    const found = this.known.get(name) ?? this.recent.get(name);
    if (found !== undefined) return found;
    const logger = createLogger(new Category(this.caller, name));
    if (this.known.size < MAX_PERMANENT) this.known.set(name, logger);
    else if (this.recent.admits()) this.recent.set(name, logger);
    return logger;
  }
}
