import { callOf, type Driver, FILE, NAME } from '../driver.js';
import type { Spec } from '../spec.js';
import type { Workload } from '../workloads/workload.js';
import { fileStreamFlow } from './file-stream.js';

export async function open(_spec: Spec, workload: Workload): Promise<Driver> {
  const { createLogger, format, transports } = (await import('winston')).default;
  const log = createLogger({
    defaultMeta: { name: NAME },
    format: format.combine(format.timestamp(), format.json({ deterministic: false })),
    transports: [new transports.File({ filename: FILE })],
  });
  const flow = fileStreamFlow();
  return {
    call: callOf(workload.winston, log),
    ...flow,
    async close() {
      await flow.settle();
      log.close();
    },
  };
}
