import { perThread } from '../../logger/index.js';
import { createLog4js } from './log4js.js';
import type * as types from './types.js';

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
const log4js: types.Log4js = perThread('log4js', createLog4js);

// For `log4js.Logger` after a default import.
declare namespace log4js {
  type Appender = types.Appender;
  type CallStack = types.CallStack;
  type Configuration = types.Configuration;
  type Layout = types.Layout;
  type LayoutFunction = types.LayoutFunction;
  type Level = types.Level;
  type Levels = types.Levels;
  type Log4js = types.Log4js;
  type Logger = types.Logger;
  type LoggingEvent = types.LoggingEvent;
}

export const { addLayout, configure, connectLogger, getLogger, isConfigured, levels, recording, shutdown } =
  log4js;
export default log4js;
