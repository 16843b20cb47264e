import { expect, test } from 'vitest';
import { writeInteger } from '../index.js';
import { written } from '../layout.fixture.js';

test('an integer is written as String writes it', () => {
  const all = [...Array.from({ length: 10_200 }, (_, i) => i - 100), 2 ** 31 - 1, -(2 ** 31)];
  expect(all.filter((value) => written((sink) => writeInteger(value, sink)) !== String(value))).toEqual([]);
});
