import { inRounds } from './plan.mjs';
import { runCase } from './run-case.mjs';

/**
 * Returns `samples`, which holds for each case and metric the value of every round, and `failures`.
 * A case that fails in any round has no samples.
 */
export async function runSuite(name, cases, options, progress) {
  const samples = {};
  const failures = {};
  for (const { id, spec } of inRounds(cases)) {
    progress.step(`${name}/${id}`);
    if (id in failures) continue;
    try {
      const metrics = await runCase(spec, options);
      samples[id] ??= {};
      for (const [metric, value] of Object.entries(metrics)) {
        samples[id][metric] = [...(samples[id][metric] ?? []), Number(value.toPrecision(5))];
      }
    } catch (error) {
      options.signal.throwIfAborted();
      delete samples[id];
      failures[id] = error.message.trim();
      progress.say(`FAILED ${name}/${id}: ${failures[id]}`);
    }
  }
  return { samples, failures };
}
