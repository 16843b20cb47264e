import { perThread } from '../../logger/index.js';
import { redirectConsole } from './console.js';
import { redirectModules } from './modules.js';
import { watchForRealPino } from './real-pino.js';

// The preload may be named twice, as by NODE_OPTIONS and by a flag.
perThread('preload', () => {
  redirectModules();
  watchForRealPino();
  if (/^(true|1)$/i.test(process.env.RINGLOG_CONSOLE?.trim() ?? '')) redirectConsole();
});
