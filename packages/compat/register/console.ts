import { formatArguments, inspectArgument, type Redaction, redacted } from '../../record/index.js';
import { runtime } from '../../runtime/index.js';

/** Node's `table`, `assert`, `count`, `group` and timers print through these. */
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
        [level](() => formatArguments(args, ...limits()));
  }
  console.dir = (value, options) =>
    runtime()
      .getLogger('console')
      .info(() => inspectArgument(value, { customInspect: false, ...options }, ...limits()));
  // These two make their text before they print it, so the paths have to apply earlier.
  const { table } = console;
  console.table = (data, columns) => table(redacted(data, limits()[0]), columns);
  console.trace = function trace(...args) {
    const holder = { name: 'Trace', message: formatArguments(args, ...limits()), stack: '' };
    Error.captureStackTrace(holder, trace);
    console.error(holder.stack);
  };
}

function limits(): [redaction: Redaction | null, maxSize: number] {
  const { caller } = runtime();
  caller.catchUp();
  return [caller.policy.redaction, caller.policy.settings.ring.maxEventSize];
}
