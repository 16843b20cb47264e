// One server in its own process: `node main.js SPEC`, in an empty folder, with a channel to the harness.
// It sends its port. Then it answers "usage" with its CPU time, and "end" with the lines that it must have written.
import { existsSync, readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { cpuTime } from '../clock.js';
import type { Spec, Usage } from '../spec.js';
import { Subject } from '../subject.js';
import { startApp } from './apps.js';

const SCHEDULER_FILE = `/proc/self/task/${process.pid}/schedstat`;

/** In microseconds. Where the scheduler does not tell it, the event loop's busy time stands in. */
const mainThreadTime: () => number = existsSync(SCHEDULER_FILE)
  ? () => Number.parseInt(readFileSync(SCHEDULER_FILE, 'latin1'), 10) / 1e3
  : () => performance.eventLoopUtilization().active * 1e3;

function usage(): Usage {
  // This comes first, because it makes Linux bring the running thread's account up to date.
  const allThreads = cpuTime() * 1e3;
  return { allThreads, mainThread: mainThreadTime() };
}

const spec: Spec = JSON.parse(process.argv[2]);
const subject = await Subject.open(spec);
await subject.start();
const app = await startApp(spec, subject.logger.log);
// Connections lie idle while the other servers have their turns.
app.server.keepAliveTimeout = 0;

async function end(): Promise<void> {
  await subject.logger.settle();
  await subject.logger.close();
  const lines = subject.logger.writes === false ? 0 : subject.lines + app.lines();
  process.send?.(lines, () => process.exit());
}

process.on('message', (order) => (order === 'end' ? end() : process.send?.(usage())));
process.on('disconnect', () => process.exit(1));
process.send?.((app.server.address() as AddressInfo).port);
