import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import { registerThreadedAppenders } from '../packages/appenders/threaded.js';
import { registerPinoPlugins } from '../packages/compat/pino/threaded.js';
import { runDrainThread } from '../packages/drain/index.js';

registerThreadedAppenders();
registerPinoPlugins();

// Exiting closes whatever an appender has left on the event loop.
runDrainThread(workerData).then(
  () => process.exit(0),
  (error: unknown) => {
    writeSync(2, `ringlog: the drain thread failed: ${(error as Error)?.stack ?? error}\n`);
    process.exit(1);
  },
);
