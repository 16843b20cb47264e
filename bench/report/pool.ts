import type { Measurements, Run } from '../harness/run-suite.js';

/** All runs of one suite at one commit, with their rounds put together. */
export interface Pool extends Measurements, Pick<Run, 'environment' | 'trial'> {
  runs: number;
}

/** By the suite's name. */
export type Pools = Record<string, Pool | undefined>;

/** What is published for one major version of Node. */
export interface Version {
  major: number;
  pools: Pools;
}

export const majorOf = ({ environment }: Pick<Run, 'environment'>): number =>
  Number.parseInt(environment.node, 10);

/** The runs come oldest first, and the pool has the environment of the newest. */
export function poolOf(runs: Run[]): Pool {
  const samples: Pool['samples'] = {};
  for (const [id, metrics] of runs.flatMap((run) => Object.entries(run.samples))) {
    samples[id] ??= {};
    for (const [metric, values] of Object.entries(metrics))
      samples[id][metric] = [...(samples[id][metric] ?? []), ...values];
  }
  return {
    samples,
    failures: Object.fromEntries(runs.flatMap((run) => Object.entries(run.failures))),
    environment: runs[runs.length - 1].environment,
    trial: runs.some((run) => run.trial),
    runs: runs.length,
  };
}

export function captionOf({ environment: { node, machine, commit } }: Pool): string {
  return `Node ${node}, ${machine}${commit ? `, commit ${commit}` : ''}`;
}
