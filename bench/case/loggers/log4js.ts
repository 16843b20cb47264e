import { promisify } from 'node:util';
import { callOf, type Driver, FILE, NAME } from '../driver.js';
import type { Spec } from '../spec.js';
import type { Workload } from '../workloads/workload.js';
import { fileStreamFlow } from './file-stream.js';

export async function open(_spec: Spec, workload: Workload): Promise<Driver> {
  const { default: log4js } = await import('log4js');
  log4js.configure({
    appenders: { out: { type: 'file', filename: FILE } },
    categories: { default: { appenders: ['out'], level: 'info' } },
    disableClustering: true,
  });
  // It makes one write a line, so a long stretch would take seconds to settle.
  const flow = fileStreamFlow(2000);
  return {
    call: callOf(workload.log4js, log4js.getLogger(NAME)),
    ...flow,
    close: promisify<void>(log4js.shutdown),
  };
}
