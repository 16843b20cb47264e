import { perThread } from '../../logger/index.js';
import { createLog4js } from './log4js.js';
import type { Log4js } from './types.js';

export type {
  Appender,
  CallStack,
  Configuration,
  Layout,
  LayoutFunction,
  Level,
  Levels,
  Log4js,
  Logger,
  LoggingEvent,
} from './types.js';

/** One for each thread, so that what is configured through `require` holds for `import` too. */
const log4js: Log4js = perThread('log4js', createLog4js);

export const { addLayout, configure, connectLogger, getLogger, isConfigured, levels, recording, shutdown } =
  log4js;
export default log4js;
