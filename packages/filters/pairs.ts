import { OptionError, option, type Values } from '../plugin/index.js';
import type { RecordReader, Value } from '../record/index.js';
import { OUTCOME_OPTIONS } from './matching.js';
import { bytesOf, Texts } from './texts.js';

export const PAIR_OPTIONS = {
  pairs: option.map(option.oneOrMany(option.scalar('A value that matches.'))('The values that match.'))(
    'Keys, each with the value or values that match.',
    { required: true },
  ),
  operator: option.choice('and', 'or')('Whether every key must match, or one is enough.', { default: 'and' }),
  ...OUTCOME_OPTIONS,
};

type PairValues = Values<typeof PAIR_OPTIONS>;
export type PairTest = (event: RecordReader) => boolean;

export function checkPairs({ pairs }: PairValues): void {
  if (Object.keys(pairs).length === 0) throw new OptionError('pairs', 'needs at least one key');
}

/** Tests the value that `find` gives for a key. */
export function valueTest(
  key: string,
  texts: readonly string[],
  find: (event: RecordReader, key: Uint8Array) => Value,
): PairTest {
  const keyBytes = bytesOf(key);
  const wanted = new Texts(texts);
  return (event) => wanted.indexOf(event, find(event, keyBytes)) >= 0;
}

/** Joins the tests of all pairs by the operator. */
export function joinPairs(
  { pairs, operator }: PairValues,
  testOf: (key: string, texts: readonly string[]) => PairTest,
): PairTest {
  const tests = Object.entries(pairs).map(([key, texts]) => testOf(key, texts));
  const decisive = operator === 'or';
  return (event) => {
    for (let i = 0; i < tests.length; i++) if (tests[i](event) === decisive) return decisive;
    return !decisive;
  };
}
