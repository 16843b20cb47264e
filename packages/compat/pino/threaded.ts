import { registerAppender } from '../../appenders/index.js';
import { registerLayout } from '../../layouts/index.js';
import { format1Layout } from './drain/format-1-layout.js';
import { PinoTarget } from './drain/target-appender.js';

/** Adds what pino's destinations need where the ring is drained: on the drain thread, and in `ringlog recover`. */
export function registerPinoPlugins(): void {
  registerAppender('PinoTarget', PinoTarget);
  registerLayout('PinoLayout', format1Layout);
}
