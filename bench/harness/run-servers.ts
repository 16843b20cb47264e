// Runs a group of servers side by side, and feeds them in turn with short slices, so that all meet the same noise.
import type { Metrics, Spec, Usage } from '../case/spec.js';
import type { RunOptions } from './case-process.js';
import { median, percentilesOf } from './percentiles.js';
import { ServerProcess } from './server-process.js';

/** Requests in a slice. Each is long enough to bear its share of garbage collections. */
const COST_SLICE = { fastify: 2000, express: 1000 };
const LATENCY_SLICE_MS = 250;
/** Only a hang takes this much longer than planned. */
const GRACE_MS = 240_000;

/** Gives each server a turn, in passes that change direction, for `ms` a server. Returns each one's results. */
async function inTurns<T>(
  servers: ServerProcess[],
  ms: number,
  slice: (server: ServerProcess) => Promise<T>,
): Promise<T[][]> {
  const turns = servers.map((server) => ({ server, results: [] as T[] }));
  const end = performance.now() + ms * servers.length;
  let order = turns;
  do {
    for (const { server, results } of order) results.push(await slice(server));
    order = order.toReversed();
  } while (performance.now() < end);
  return turns.map(({ results }) => results);
}

async function measureCost(
  servers: ServerProcess[],
  { ms, framework = 'fastify' }: Spec,
): Promise<Metrics[]> {
  const slices = await inTurns(servers, ms, (server) => server.cost(COST_SLICE[framework]));
  const slicesOfFloor = (mode: string): Usage[] | undefined =>
    slices[servers.findIndex(({ spec }) => spec.library === 'floor' && spec.mode === mode)];
  const bases = { '': [], AboveNone: slicesOfFloor('empty'), AboveFloor: slicesOfFloor('serializers') };
  return slices.map((own) => {
    const metrics: Metrics = {};
    for (const [suffix, base] of Object.entries(bases)) {
      if (base === undefined || base === own) continue;
      // A slice is compared with the base's slice of the same pass.
      for (const key of ['mainThread', 'allThreads'] as const)
        metrics[key + suffix] = median(own.map((usage, pass) => usage[key] - (base[pass]?.[key] ?? 0)));
    }
    return metrics;
  });
}

async function measureLatency(servers: ServerProcess[], { ms, rate = 1000 }: Spec): Promise<Metrics[]> {
  const slice = (server: ServerProcess): Promise<number[]> =>
    server.responseTimes((rate * LATENCY_SLICE_MS) / 1e3, rate);
  // The first paced slice warms up the client, and the paths that a server takes when it is not saturated.
  await inTurns(servers, 0, slice);
  return (await inTurns(servers, ms, slice)).map((times) => percentilesOf(times.flat()));
}

/** Returns the metrics of each spec. The first spec says what is measured, and for how long. */
export async function runServers(specs: Spec[], options: RunOptions = {}): Promise<Metrics[]> {
  const [first] = specs;
  const timeout = Math.ceil(2 * first.ms * specs.length) + GRACE_MS;
  const servers = specs.map((spec) => new ServerProcess(spec, timeout, options));
  try {
    await Promise.all(servers.map((server) => server.warmUp()));
    const measured = await (first.probe === 'server-latency' ? measureLatency : measureCost)(servers, first);
    const counted = await Promise.all(servers.map((server) => server.finish()));
    return measured.map((metrics, i) => ({ ...metrics, ...counted[i] }));
  } finally {
    await Promise.all(servers.map((server) => server.remove()));
  }
}
