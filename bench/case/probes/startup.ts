// From before the library's import until the first line is in the file.
import { setImmediate as turn } from 'node:timers/promises';
import type { Outcome, Spec } from '../spec.js';
import { fileSize, loadLogger, Subject } from '../subject.js';

export async function measure(spec: Spec): Promise<Outcome> {
  await loadLogger(spec);
  const start = performance.now();
  const subject = await Subject.open(spec);
  subject.burst(1);
  const returnedMs = performance.now() - start;
  while (fileSize() === 0) await turn();
  const writtenMs = performance.now() - start;
  await subject.logger.settle();
  await subject.logger.close();
  return { lines: subject.lines, metrics: { returnedMs, writtenMs } };
}
