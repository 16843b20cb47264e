// Response time under paced load: from the moment a call was due until it returned.
import { writeFileSync } from 'node:fs';
import { cpuTime, now, readClock } from '../clock.js';
import type { Outcome, Spec } from '../spec.js';
import { BURST, fileSize, Subject } from '../subject.js';
import type { Call } from '../workloads/workload.js';

const LONGEST_STEP_MS = 1;

/** Spins until each call is due. It allocates nothing once it is made. */
class Pacer {
  made = 0;
  start = 0.5;
  end = 0.5;
  interval: number;
  due: number;
  /** In microseconds. Filled, so that its pages exist before the run. */
  readonly times: Float32Array;
  private readonly call: Call;

  constructor(subject: Subject, rate: number, ms: number) {
    this.call = subject.call;
    this.interval = 1e3 / rate;
    this.times = new Float32Array(Math.ceil(ms / this.interval)).fill(1);
    this.due = this.times.length;
  }

  begin(ms: number): void {
    this.made = 0;
    this.due = Math.min(Math.ceil(ms / this.interval), this.times.length);
    readClock();
    this.start = now[0];
    this.end = now[0] + ms;
  }

  /** Makes a burst of calls, or fewer if they take long to come due. Returns false when the run is over. */
  step(): boolean {
    const { call, times, start, interval } = this;
    const last = Math.min(this.made + BURST, this.due);
    const stepEnd = now[0] + LONGEST_STEP_MS;
    let i = this.made;
    do {
      const intended = start + i * interval;
      while (now[0] < intended) readClock();
      call(i);
      readClock();
      times[i++] = (now[0] - intended) * 1e3;
    } while (i < last && now[0] < stepEnd);
    this.made = i;
    return i < this.due && now[0] < this.end;
  }

  /** Calls that a saturated logger never got to have waited at least until the end. */
  chargeUnmade(): void {
    for (let i = this.made; i < this.due; i++)
      this.times[i] = (now[0] - this.start - i * this.interval) * 1e3;
  }
}

function run(pacer: Pacer, ms: number, turns = false): Promise<void> {
  return new Promise((resolve) => {
    const next = (): unknown => (pacer.step() ? setImmediate(next) : resolve());
    pacer.begin(ms);
    if (turns) next();
    else {
      while (pacer.step());
      resolve();
    }
  });
}

export async function measure(spec: Spec): Promise<Outcome> {
  const subject = await Subject.open(spec);
  const { rate: realRate = 1000 } = spec;
  const pacer = new Pacer(subject, realRate, spec.ms);
  await subject.warmUp(spec.warmMs / 2);
  // The pacer warms up at a rate high enough to get it compiled, and then at the real one.
  for (const rate of [Math.max(realRate, 300_000), realRate]) {
    pacer.interval = 1e3 / rate;
    for (
      let spent = 0, start = performance.now();
      spent < spec.warmMs / 4;
      spent = performance.now() - start
    ) {
      await run(pacer, 5, spec.turns);
      subject.calls += pacer.made;
    }
    await subject.logger.settle();
  }

  const cpu = cpuTime();
  await run(pacer, spec.ms, spec.turns);
  const sizeAtEnd = fileSize();
  const cpuPercent = (100 * (cpuTime() - cpu)) / (now[0] - pacer.start);
  subject.calls += pacer.made;
  pacer.chargeUnmade();
  await subject.logger.close();

  const unwritten = subject.lines && Math.round(subject.lines * (1 - sizeAtEnd / fileSize()));
  writeFileSync('times.f32', pacer.times.subarray(0, pacer.due));
  return { lines: subject.lines, metrics: { backlog: pacer.due - pacer.made + unwritten, cpuPercent } };
}
