import { appendFileSync, readFileSync, renameSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../native/bundle.fixture.js';
import { interceptWrites, linesOf, numbered, openAppender, range, textOf } from '../appender.fixture.js';

const PAGE = 4096;
const messages = range(200).map(numbered);
/** The batch that dies starts here, and its positions wrap. */
const SECOND_BATCH = 50;
const positionOf = (n) => (2 ** 31 - 100 + n) | 0;
const foreign = (label) => linesOf(range(40).map((n) => `line ${n} of ${label}`));

/** Writes two batches, and returns the checkpoint as it was when the second's write began. */
function dieWriting(fileName, { before = '', pattern = '%m%n' }) {
  const { appender, append, context } = openAppender({ type: 'File', fileName }, { pattern });
  for (let n = 0; n < messages.length; n++) {
    if (n === SECOND_BATCH) appender.flush();
    append(messages[n], positionOf(n));
  }
  appendFileSync(fileName, before);
  const start = readFileSync(fileName).length;
  let checkpoint;
  const restore = interceptWrites((write, length) => {
    checkpoint = context.checkpoint.slice();
    return write(length);
  });
  appender.close();
  restore();
  return { checkpoint, start, end: readFileSync(fileName).length };
}

/** Does as the drain does, but dies after event `until`. */
function replay(fileName, checkpoint, { until = messages.length, pattern = '%m%n' } = {}) {
  const { appender, append, seen } = openAppender(
    { type: 'File', fileName },
    { checkpoint, pattern, firstOpen: false },
  );
  const through = appender.recover();
  for (let n = 0; n < until; n++) if (((positionOf(n) - through) | 0) > 0) append(messages[n], positionOf(n));
  appender.close();
  expect(seen.errors).toEqual([]);
}

test('a write cut at any byte is completed, also if recovery itself stops partway', () => {
  const folder = scratchFolder();
  let run = 0;
  const cuts = fc.oneof(fc.nat(300), fc.nat(30_000));
  fc.assert(
    fc.property(cuts, fc.nat(messages.length), (cut, until) => {
      const fileName = join(folder, `${run++}.log`);
      const { checkpoint, start, end } = dieWriting(fileName, {});
      truncateSync(fileName, Math.min(start + cut, end));
      replay(fileName, checkpoint, { until });
      replay(fileName, checkpoint);
      expect(textOf(fileName)).toBe(linesOf(messages));
    }),
    {
      seed: 1,
      numRuns: 80,
      examples: [
        [0, 0],
        [1, 60],
        [30_000, 0],
      ],
    },
  );
});

test.each([0, 1, 2, 3, 5, 99])(
  "another process's lines survive around a write cut after %i pages",
  (pages) => {
    const fileName = join(scratchFolder(), 'app.log');
    const { checkpoint, start, end } = dieWriting(fileName, { before: foreign('before') });
    truncateSync(fileName, pages === 0 ? start : Math.min((Math.floor(start / PAGE) + pages) * PAGE, end));
    appendFileSync(fileName, foreign('after'));
    replay(fileName, checkpoint);
    const lines = textOf(fileName)
      .split('\n')
      .slice(0, -1)
      .map((line) => line.trimStart());
    expect(lines.filter((line) => !line.includes(' of '))).toEqual(messages);
    expect(linesOf(lines.filter((line) => line.includes(' of ')))).toBe(foreign('before') + foreign('after'));
  },
);

test('a layout that never repeats itself is cut back and written again', () => {
  const fileName = join(scratchFolder(), 'app.log');
  const { checkpoint, start } = dieWriting(fileName, { pattern: 'first %m%n' });
  truncateSync(fileName, (Math.floor(start / PAGE) + 3) * PAGE);
  replay(fileName, checkpoint, { pattern: 'again %m%n' });
  expect(textOf(fileName).replace(/^(first|again) /gm, '')).toBe(linesOf(messages));
});

test('a torn write is found in a file that has been rotated since', () => {
  const fileName = join(scratchFolder(), 'app.log');
  const { checkpoint, start } = dieWriting(fileName, {});
  truncateSync(fileName, start + 5000);
  renameSync(fileName, `${fileName}.1`);
  replay(fileName, checkpoint);
  expect(textOf(`${fileName}.1`) + textOf(fileName)).toBe(linesOf(messages));
  expect(textOf(fileName)).toMatch(/^line/);
});

test('an old position is forgotten before the ring can wrap round to it', () => {
  const { appender, log } = openAppender({ type: 'File', fileName: join(scratchFolder(), 'app.log') });
  log('a');
  appender.tick();
  expect(appender.recover()).toBe(1);
  for (let second = 0; second < 60; second++) appender.tick();
  expect(appender.recover()).toBe(null);
  appender.close();
});
