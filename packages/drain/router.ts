import type { LoggerSettings, Settings } from '../config/index.js';
import { createFilters, type Filter, type FilterContext, Result } from '../filters/index.js';
import type { RecordReader } from '../record/index.js';
import type { Outlet } from './outlet.js';
import { routeOf } from './routes.js';
import { TextCache } from './text-cache.js';

interface Reference {
  readonly level: number;
  readonly filter: Filter | null;
  readonly outlet: Outlet;
}

/** One configured logger. A DENY here also keeps the event from its ancestors' appenders, as in Log4j. */
interface Stop {
  readonly filter: Filter | null;
  readonly references: readonly Reference[];
}

/** Takes each event to the appenders of its logger and of that logger's ancestors. */
export class Router {
  private readonly routes: TextCache<readonly Stop[]>;

  constructor(settings: Settings, outlets: ReadonlyMap<string, Outlet>, context: FilterContext) {
    const stops = new Map<LoggerSettings, Stop>();
    for (const logger of Object.values(settings.loggers)) {
      stops.set(logger, {
        filter: createFilters(logger.filters, context),
        references: logger.appenders.map(({ ref, level, filters }) => ({
          level,
          filter: createFilters(filters, context),
          outlet: outlets.get(ref) as Outlet,
        })),
      });
    }
    this.routes = new TextCache((name) => routeOf(settings, name).map((logger) => stops.get(logger) as Stop));
  }

  route(event: RecordReader): void {
    const stops = this.routes.get(event, event.logger);
    for (let i = 0; i < stops.length; i++) {
      const { filter, references } = stops[i];
      if (filter !== null && filter.filter(event) === Result.Deny) return;
      for (let k = 0; k < references.length; k++) {
        const reference = references[k];
        if (event.level < reference.level) continue;
        if (reference.filter === null || reference.filter.filter(event) !== Result.Deny)
          reference.outlet.offer(event);
      }
    }
  }
}
