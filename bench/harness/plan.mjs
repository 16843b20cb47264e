/** How each length of run changes a case's times and its number of rounds. */
const LENGTHS = {
  quick: { time: 0.4, rounds: () => 1 },
  default: { time: 1, rounds: (usual) => usual },
  long: { time: 4, rounds: (usual) => usual + 2 },
};

/**
 * The cases of a suite that the options select. A suite's case is `{ id, rounds, ...spec }`; it may give
 * `quick` or `long`, with what that length of run sets instead of scaling.
 */
export function planCases(suite, { length, only, rounds }) {
  const scale = LENGTHS[length];
  return suite.cases
    .filter(({ id, longOnly }) => (only ? only.test(`${suite.name}/${id}`) : !longOnly || length === 'long'))
    .map(({ id, rounds: usual = 3, quick, long, longOnly, ...spec }) => {
      const { rounds: planned, ...scaled } = {
        ...spec,
        rounds: scale.rounds(usual),
        ms: spec.ms * scale.time,
        // A short warm-up would time the compiler.
        warmMs: spec.warmMs * Math.max(1, scale.time / 2),
        ...{ quick, long }[length],
      };
      return { id, rounds: rounds ?? planned, spec: scaled };
    });
}

/** Every case once a round, and every other round backwards, so that drift favours none. */
export function inRounds(cases) {
  const rounds = Math.max(0, ...cases.map((one) => one.rounds));
  return Array.from({ length: rounds }, (_, round) => {
    const due = cases.filter((one) => round < one.rounds);
    return round % 2 === 0 ? due : due.reverse();
  }).flat();
}
