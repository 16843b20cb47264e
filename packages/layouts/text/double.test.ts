import { expect, test } from 'vitest';
import { ByteSink, numberCell, writeDouble } from '../index.js';

const sink = new ByteSink(64);

function mismatches(numbers: Iterable<number>): string[][] {
  const wrong = [];
  for (const number of numbers) {
    sink.clear();
    numberCell.setFloat64(0, number, true);
    writeDouble(numberCell, 0, sink);
    if (sink.toString() !== String(number)) wrong.push([String(number), sink.toString()]);
  }
  return wrong.slice(0, 10);
}

let state = 20240229;
function randomWord(): number {
  state ^= state << 13;
  state ^= state >>> 17;
  state ^= state << 5;
  return state >>> 0;
}

const fromWords = (low, high) => new Float64Array(Uint32Array.of(low, high).buffer)[0];
const times = (length, make) => Array.from({ length }, (_, i) => make(i)) as number[];

test('the edges of each notation', () => {
  const edges = [
    0,
    1,
    2 ** 31 - 1,
    2 ** 31,
    2 ** 53,
    1e21,
    1e21 - 2 ** 17,
    1e-6,
    1e-7,
    0.1 + 0.2,
    1e12 - 0.001,
    Number.MAX_VALUE,
    Infinity,
    NaN,
  ];
  expect(mismatches([...edges, ...edges.map((edge) => -edge)])).toEqual([]);
});

test('every power of two and of ten, and their neighbours', () => {
  const twos = times(2047, (e) => [
    fromWords(0, e << 20),
    fromWords(1, e << 20),
    fromWords(-1, (e << 20) | 0xfffff),
  ]);
  const tens = times(640, (e) =>
    [1, 5, 9, 9.999999999999998].map((digits) => Number(`${digits}e${e - 330}`)),
  );
  expect(mismatches([...twos.flat(), ...tens.flat(), ...times(2000, (i) => fromWords(i, 0))])).toEqual([]);
});

test('random bit patterns', () => {
  expect(mismatches(times(200_000, () => fromWords(randomWord(), randomWord())))).toEqual([]);
});

test('random short decimals, short binary fractions and large integers', () => {
  const decimals = times(50_000, (i) => (randomWord() >>> (i % 31)) / 10 ** (i % 13));
  const fractions = times(50_000, (i) => (randomWord() >>> (i % 31)) * 2 ** ((i % 140) - 70));
  const integers = times(50_000, (i) =>
    fromWords(randomWord(), ((1023 + 40 + (i % 40)) << 20) | (randomWord() >>> 12)),
  );
  expect(mismatches([...decimals, ...fractions, ...integers])).toEqual([]);
});
