import { callOf, type Driver, FILE, NAME } from '../driver.js';
import type { Spec } from '../spec.js';
import type { Workload } from '../workloads/workload.js';
import { fileStreamFlow } from './file-stream.js';

export async function open(_spec: Spec, workload: Workload): Promise<Driver> {
  const { configure, dispose, getLogger, jsonLinesFormatter } = await import('@logtape/logtape');
  const { getStreamFileSink } = await import('@logtape/file');
  const category = NAME.split('.');
  await configure({
    sinks: { file: getStreamFileSink(FILE, { highWaterMark: 32_768, formatter: jsonLinesFormatter }) },
    loggers: [
      { category, lowestLevel: 'info', sinks: ['file'] },
      { category: ['logtape', 'meta'], sinks: [] },
    ],
  });
  return { call: callOf(workload.logtape, getLogger(category)), ...fileStreamFlow(), close: dispose };
}
