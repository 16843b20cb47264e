import type { Spec } from '../case/spec.js';

export type Length = 'quick' | 'default' | 'long';

export interface Case extends Spec {
  /** `group/logger`. */
  id: string;
  /** Three, unless stated. */
  rounds?: number;
  /** What these lengths of run set, instead of scaling. */
  quick?: Partial<Case>;
  long?: Partial<Case>;
  longOnly?: boolean;
}

export interface PlannedCase {
  id: string;
  rounds: number;
  spec: Spec;
}

export interface Selection {
  length: Length;
  only?: RegExp;
  rounds?: number;
}

/** How each length of run changes a case's times and its number of rounds. */
const LENGTHS: Record<Length, { time: number; rounds(usual: number): number }> = {
  quick: { time: 0.4, rounds: () => 1 },
  default: { time: 1, rounds: (usual) => usual },
  long: { time: 4, rounds: (usual) => usual + 2 },
};

/** The cases of a suite that are selected, each with its number of rounds. No result changes that number. */
export function planCases(
  suite: { name: string; cases: Case[] },
  { length, only, rounds }: Selection,
): PlannedCase[] {
  const scale = LENGTHS[length];
  return suite.cases
    .filter(({ id, longOnly }) => (only ? only.test(`${suite.name}/${id}`) : !longOnly || length === 'long'))
    .map(({ id, rounds: usual = 3, quick, long, longOnly, ...spec }) => {
      const { rounds: planned, ...scaled } = {
        ...spec,
        rounds: scale.rounds(usual),
        ms: spec.ms * scale.time,
        pausedMs: spec.pausedMs && spec.pausedMs * scale.time,
        // A short warm-up would time the compiler.
        warmMs: spec.warmMs * Math.max(1, scale.time / 2),
        ...{ quick, default: undefined, long }[length],
      };
      return { id, rounds: rounds ?? planned, spec: scaled };
    });
}

/** The servers of one group run together, and are fed in turn. Any other case runs alone. */
function inBatches(cases: PlannedCase[]): PlannedCase[][] {
  const batches = new Map<string, PlannedCase[]>();
  for (const one of cases) {
    const key = one.spec.framework ? one.id.split('/')[0] : one.id;
    batches.set(key, [...(batches.get(key) ?? []), one]);
  }
  return [...batches.values()];
}

/** Every case once a round, and every other round backwards, so that drift favours none. */
export function inRounds(cases: PlannedCase[]): PlannedCase[][] {
  const rounds = Math.max(0, ...cases.map((one) => one.rounds));
  return Array.from({ length: rounds }, (_, round) => {
    const due = cases.filter((one) => round < one.rounds);
    return inBatches(round % 2 === 0 ? due : due.reverse());
  }).flat();
}
