// Leaves a backlog in the ring, then ends in the way that the first argument names.
import { configure, getLogger, shutdown } from 'ringlog';

const ENDINGS = {
  idle() {},
  exit: () => process.exit(3),
  throw() {
    throw new Error('the end');
  },
  timer: () => ENDINGS.throw(),
  rejection: () => void Promise.reject(new Error('the end')),
  signal() {
    process.kill(process.pid, 'SIGTERM');
    setTimeout(() => {}, 20_000);
  },
  shutdown,
  'Deno.exit': () => globalThis.Deno.exit(3),
  reportError: () => globalThis.reportError(new Error('the end')),
  handled() {
    process.on('uncaughtException', () => {});
    setTimeout(ENDINGS.throw);
  },
};

const [ending] = process.argv.slice(2);
configure({
  flushOnSignals: ending === 'signal',
  appenders: {
    out: { type: 'File', fileName: 'out.log', layout: { type: 'PatternLayout', pattern: '%m%n' } },
  },
});

// The last event comes from the last code that runs. Bun does not show a rejection to the monitor.
const crashes = ['throw', 'timer', 'reportError', 'handled'].includes(ending);
if (crashes) process.on('uncaughtExceptionMonitor', () => getLogger().info('20000'));

function finish() {
  for (let i = 0; i < (crashes ? 20_000 : 20_001); i++) getLogger().info('{}', i);
  ENDINGS[ending]();
}

if (ending === 'throw') finish();
else setTimeout(finish, 300);
