// The caller's time in a hot loop, then lines a second and CPU time, then the caller's time between pauses.
import { cpuTime } from '../clock.js';
import type { Metrics, Outcome, Spec } from '../spec.js';
import { fileSize, type Phase, Subject } from '../subject.js';

/** What a logger may still hold when the clock stops: the last, partly filled buffer. */
const UNWRITTEN_LIMIT = 64 * 1024;

export interface Phases {
  caller: Phase;
  sustained: Phase;
  cpuMs: number;
}

/** `meet` is called before each phase, for threads to start it together. */
export function runPhases(subject: Subject, spec: Spec, meet = (): void => {}): Promise<Phases> {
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

export async function measure(spec: Spec): Promise<Outcome> {
  const subject = await Subject.open(spec);
  const { caller, sustained, cpuMs } = await runPhases(subject, spec);
  const burstNs = spec.pausedMs ? await subject.driveWithPauses(spec.pausedMs) : undefined;
  const sizeAtStop = fileSize();
  await subject.logger.close();
  const unwritten = fileSize() - sizeAtStop;
  if (unwritten > UNWRITTEN_LIMIT) throw new Error(`the clock stopped with ${unwritten} bytes unwritten`);
  const metrics: Metrics = { callerNs: (caller.inside * 1e6) / caller.calls };
  if (burstNs !== undefined) metrics.burstNs = burstNs;
  if (subject.lines > 0) {
    metrics.linesPerSecond = (sustained.calls * (subject.workload.lines ?? 1) * 1e3) / sustained.elapsed;
    metrics.cpuNs = (cpuMs * 1e6) / sustained.calls;
  }
  // A floor of plain writes has no caller to speak of.
  if (spec.callerMs === 0) delete metrics.callerNs;
  return { lines: subject.lines, metrics };
}
