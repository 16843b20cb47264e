// The caller's time, then lines a second and CPU time.
import { cpuTime } from '../clock.mjs';
import { fileSize, Subject } from '../subject.mjs';

/** What a logger may still hold when the clock stops: the last, partly filled buffer. */
const UNWRITTEN_LIMIT = 64 * 1024;

/** `meet` is called before each phase, for threads to start it together. */
export function runPhases(subject, spec, meet = () => {}) {
  return subject.inContext(async () => {
    await subject.warmUp(spec.warmMs);
    meet();
    const caller = await subject.drive(spec.callerMs ?? spec.ms, { mayBlock: false });
    meet();
    const cpu = cpuTime();
    const sustained = await subject.drive(spec.ms);
    return { caller, sustained, cpuMs: cpuTime() - cpu };
  });
}

export async function measure(spec) {
  const subject = await Subject.open(spec);
  const { caller, sustained, cpuMs } = await runPhases(subject, spec);
  const sizeAtStop = fileSize();
  await subject.logger.close();
  const unwritten = fileSize() - sizeAtStop;
  if (unwritten > UNWRITTEN_LIMIT) throw new Error(`the clock stopped with ${unwritten} bytes unwritten`);
  const metrics = { callerNs: (caller.inside * 1e6) / caller.calls };
  if (subject.lines > 0) {
    metrics.linesPerSecond = (sustained.calls * (subject.workload.lines ?? 1) * 1e3) / sustained.elapsed;
    metrics.cpuNs = (cpuMs * 1e6) / sustained.calls;
  }
  // A floor of plain writes has no caller to speak of.
  if (spec.callerMs === 0) delete metrics.callerNs;
  return { lines: subject.lines, metrics };
}
