interface Numbered {
  readonly index: number;
  readonly modified: number;
}

/**
 * Orders the archives of one period that were found in a folder, oldest first. A higher index is newer, whatever
 * the clock did. But log4js, logrotate and Log4j's `fileIndex: min` count the other way round, so their archives
 * begin with a run whose times fall. Then the times decide.
 */
export function oldestFirst<A extends Numbered>(archives: readonly A[]): A[] {
  const byIndex = archives.toSorted((a, b) => a.index - b.index);
  let run = 1;
  while (run < byIndex.length && byIndex[run].modified <= byIndex[run - 1].modified) run++;
  if (run === 1 || byIndex[run - 1].modified === byIndex[0].modified) return byIndex;
  // The sort is stable, so files of one timer tick keep the order that their writer's numbering gives them.
  return [...byIndex.slice(0, run).reverse(), ...byIndex.slice(run)].sort((a, b) => a.modified - b.modified);
}
