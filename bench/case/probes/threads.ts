// The probe of calls.ts on every thread of a piscina pool at once, into one file.
import { Piscina } from 'piscina';
import type { Outcome, Spec } from '../spec.js';
import { Subject } from '../subject.js';
import { type Phases, runPhases } from './calls.js';

interface Task {
  spec: Spec;
  threads: number;
  arrivals: Int32Array;
}

interface Share extends Phases {
  lines: number;
}

/** A pool's task. */
export async function work({ spec, threads, arrivals }: Task): Promise<Share> {
  let expected = 0;
  const meet = (): void => {
    expected += threads;
    Atomics.add(arrivals, 0, 1);
    Atomics.notify(arrivals, 0);
    for (let seen = Atomics.load(arrivals, 0); seen < expected; seen = Atomics.load(arrivals, 0)) {
      Atomics.wait(arrivals, 0, seen);
    }
  };
  const subject = await Subject.open(spec);
  const phases = await runPhases(subject, spec, meet);
  meet();
  await subject.logger.close();
  return { ...phases, lines: subject.lines };
}

export async function measure(spec: Spec): Promise<Outcome> {
  const { threads = 1 } = spec;
  // ringlog's threads share the main thread's ring. pino's each open the file.
  const main = spec.library === 'ringlog' ? await Subject.open(spec) : null;
  await main?.start();
  const pool = new Piscina({
    filename: import.meta.url,
    name: 'work',
    minThreads: threads,
    maxThreads: threads,
  });
  const arrivals = new Int32Array(new SharedArrayBuffer(4));
  const all: Share[] = await Promise.all(
    Array.from({ length: threads }, () => pool.run({ spec, threads, arrivals })),
  );
  await pool.destroy();
  await main?.logger.close();
  const sum = (pick: (one: Share) => number): number => all.reduce((total, one) => total + pick(one), 0);
  const most = (pick: (one: Share) => number): number => Math.max(...all.map(pick));
  const calls = sum((one) => one.sustained.calls);
  return {
    lines: sum((one) => one.lines) + (main?.lines ?? 0),
    metrics: {
      callerNs: (sum((one) => one.caller.inside) * 1e6) / sum((one) => one.caller.calls),
      linesPerSecond: (calls * 1e3) / most((one) => one.sustained.elapsed),
      cpuNs: (most((one) => one.cpuMs) * 1e6) / calls,
    },
  };
}
