import type { RunOptions } from './case-process.js';
import type { Environment } from './environment.js';
import { inRounds, type PlannedCase } from './plan.js';
import type { Progress } from './progress.js';
import { runCase } from './run-case.js';
import { runServers } from './run-servers.js';

export interface Measurements {
  /** For each case and metric, the value of every round. A case that fails in any round has none. */
  samples: Record<string, Record<string, number[]>>;
  failures: Record<string, string>;
}

/** One run of one suite. */
export interface Run extends Measurements {
  /** Tells a run that is published again from a new one. */
  id: string;
  environment: Environment;
  /** Whether it was shortened or had options for Node, and so cannot be published. */
  trial: boolean;
}

export async function runSuite(
  name: string,
  cases: PlannedCase[],
  options: RunOptions,
  progress: Progress,
): Promise<Measurements> {
  const { samples, failures }: Measurements = { samples: {}, failures: {} };
  for (const batch of inRounds(cases)) {
    const [first] = batch;
    const title = `${name}/${batch.length > 1 ? first.id.split('/')[0] : first.id}`;
    progress.step(title);
    if (first.id in failures) continue;
    try {
      const specs = batch.map(({ spec }) => spec);
      const results = first.spec.framework
        ? await runServers(specs, options)
        : [await runCase(first.spec, options)];
      for (const [i, { id }] of batch.entries()) {
        samples[id] ??= {};
        for (const [metric, value] of Object.entries(results[i])) {
          samples[id][metric] = [...(samples[id][metric] ?? []), Number(value.toPrecision(5))];
        }
      }
    } catch (error) {
      options.signal?.throwIfAborted();
      const reason = (error as Error).message.trim();
      for (const { id } of batch) {
        delete samples[id];
        failures[id] = reason;
      }
      progress.say(`FAILED ${title}: ${reason}`);
    }
  }
  return { samples, failures };
}
