export const THREADS = 3;

const PADDINGS = [...Array.from({ length: 100 }, (_, i) => 'é€x'.repeat(i % 20)), 'long'.repeat(1500)];

/** Lines differ in length and have characters of several bytes, so that kills cut them in every way. */
export function paddingOf(number) {
  return PADDINGS[number % PADDINGS.length];
}

/**
 * Throws unless the text holds each event whose call returned, once, whole and in its thread's order, and the
 * runs in theirs. A thread's last call may have published its event without returning. Returns the number of lines.
 */
export function checkLines(text, returnedByRun) {
  const lines = text.split('\n');
  if (lines.pop() !== '') throw new Error('the last line is torn');
  const written = returnedByRun.map(() => new Array(THREADS).fill(0));
  let newestRun = 0;
  for (const [index, line] of lines.entries()) {
    const [run, thread] = line.split(' ', 2).map(Number);
    const number = written[run]?.[thread];
    if (run < newestRun || line !== `${run} ${thread} ${number} ${paddingOf(number)}`) {
      const shown = JSON.stringify(line.slice(0, 80));
      throw new Error(
        `line ${index + 1} is ${shown}, where event ${number} of run ${newestRun} or later was due`,
      );
    }
    written[run][thread]++;
    newestRun = run;
  }
  for (const [run, counts] of returnedByRun.entries()) {
    for (const [thread, returned] of counts.entries()) {
      const found = written[run][thread];
      if (found !== returned && found !== returned + 1)
        throw new Error(`thread ${thread} of run ${run} made ${returned} calls and has ${found} lines`);
    }
  }
  return lines.length;
}
