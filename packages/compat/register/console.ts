import { format, inspect } from 'node:util';
import { runtime } from '../../runtime/index.js';

/** Node's `table`, `trace`, `assert`, `count`, `group` and timers print through these. */
const LEVELS = {
  log: 'info',
  info: 'info',
  dirxml: 'info',
  debug: 'debug',
  warn: 'warn',
  error: 'error',
} as const;

/** Makes each `console` call an event of the logger `console`, with the text that Node would have printed. */
export function redirectConsole(): void {
  for (const [method, level] of Object.entries(LEVELS)) {
    console[method as keyof typeof LEVELS] = (...args) =>
      runtime()
        .getLogger('console')
        [level](() => format(...args));
  }
  console.dir = (value, options) => console.log(inspect(value, { customInspect: false, ...options }));
}
