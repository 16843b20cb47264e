import { describe, expect, test } from 'vitest';
import { Interner, StringTable } from './index.js';

const HABITS = Array.from({ length: 50 }, (_, i) => `habit ${i}`);

function repeat(times, action) {
  for (let i = 0; i < times; i++) action(i);
}

/** Ids below `population`, in an order that is the same at each run. */
function randomIds(population) {
  let seed = 1;
  return () => {
    seed = (seed * 48271) % 2147483647;
    return seed % population;
  };
}

/** How many times each of `HABITS` is used until all are interned. */
function usesToIntern(use, between = () => {}) {
  for (let uses = 1; uses < 100_000; uses++) {
    between();
    if (!HABITS.map((text) => use(text)).includes(0)) return uses;
  }
  return Number.POSITIVE_INFINITY;
}

const FLOODS = {
  'texts that come once': (use) => repeat(300_000, (i) => use(`text ${i}`)),
  'the same 20,000 texts again and again': (use) => repeat(1_000_000, (i) => use(`key${i % 20_000}`)),
  'ids of 50,000 users': (use) => {
    const id = randomIds(50_000);
    repeat(1_000_000, () => use(`user${id()}`));
  },
  'texts that come 50 times and never again': (use) => repeat(1_000_000, (i) => use(`job${(i / 50) | 0}`)),
  'long texts that come 20 times': (use) =>
    repeat(100_000, (i) => use(String((i / 20) | 0).padEnd(500, '.'))),
};

test('a name is interned at once, and a message when it comes again', () => {
  const interner = new Interner(new StringTable());
  expect(usesToIntern((text) => interner.name(text))).toBe(1);
  expect(interner.message('hello')).toBe(0);
  expect(interner.message('hello')).toBeLessThan(0);
});

describe.each(['name', 'message'])('%s', (kind) => {
  test.each(Object.keys(FLOODS))('new habits are interned after %s', (flood) => {
    const table = new StringTable();
    const interner = new Interner(table);
    const use = (text) => interner[kind](text);
    use('early');
    const early = use('early');
    FLOODS[flood](use);
    expect(table.percentFull()).toBeLessThan(50);
    expect(usesToIntern(use)).toBeLessThan(10_000);
    expect(HABITS.map(use)).toEqual(HABITS.map((text) => table.find(text)));
    expect([use('early'), table.isIntact(early)]).toEqual([early, true]);
  });

  test('new habits are interned while a flood goes on', () => {
    const interner = new Interner(new StringTable());
    const use = (text) => interner[kind](text);
    let next = 0;
    const flood = (count) => repeat(count, () => use(`text ${next++}`));
    flood(50_000);
    expect(usesToIntern(use, () => flood(500))).toBeLessThan(1000);
  });

  test('a new thread takes up existing entries at once, however full the table is', () => {
    const table = new StringTable();
    for (const text of HABITS) table.intern(text);
    repeat(20_000, (i) => table.intern(`filler ${i}`));
    const interner = new Interner(table);
    expect(usesToIntern((text) => interner[kind](text))).toBe(1);
    expect(interner[kind]('unknown')).toBe(0);
  });
});

test('threads that come and go, each with texts of its own, do not fill the table', () => {
  const table = new StringTable();
  repeat(100, (thread) => {
    const interner = new Interner(table);
    repeat(1000, (i) => interner.name(`${thread}/${i}`));
  });
  expect(table.percentFull()).toBeLessThan(25);
  const interner = new Interner(table);
  expect(usesToIntern((text) => interner.name(text))).toBeLessThan(10_000);
});
