import { option, type Values } from '../../plugin/index.js';

const limits = {
  files: option.number('The most archives to keep.', { min: 0 }),
  // The minimums catch a forgotten unit, which would delete every archive.
  age: option.duration('How long to keep an archive after its last line.', { min: 10_000 }),
  size: option.size('The most bytes that archives may take together.', { min: 1024 }),
};

export const keepOption = option.group(limits)(
  'Limits on archives, each enforced by itself. The oldest go first.',
);

export type Keep = Values<typeof limits>;

/** Those of `archives`, which are newest first, that are past a limit. */
export function expired<A extends { size: number; modified: number }>(
  archives: A[],
  keep: Keep,
  now: number,
): A[] {
  const { files = Infinity, age = Infinity, size = Infinity } = keep;
  let total = 0;
  return archives.filter((archive, newer) => {
    total += archive.size;
    return newer >= files || total > size || now - archive.modified > age;
  });
}
