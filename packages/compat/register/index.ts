import { readFlag } from '../../config/index.js';
import { printReport } from '../../drain/index.js';
import { perThread } from '../../logger/index.js';
import { redirectConsole } from './console.js';
import { redirectModules } from './modules.js';
import { watchForRealPino } from './real-pino.js';

// The preload may be named twice, as by NODE_OPTIONS and by a flag.
perThread('preload', () => {
  redirectModules();
  watchForRealPino();
  if (readFlag('RINGLOG_CONSOLE', printReport)) redirectConsole();
});
