import fc from 'fast-check';
import { expect, test } from 'vitest';
import { makeEvent } from '../record/event.fixture.js';
import { createLayout, DEFAULT_LAYOUT } from './index.js';
import { context, render, written } from './layout.fixture.js';

const json = (event) => render(DEFAULT_LAYOUT, event);
const HEAD = '{"level":30,"time":0,"pid":7,"hostname":"box"';

test("writes pino's line", () => {
  expect(
    json({
      time: 1700000000123.9,
      level: 'warn',
      message: 'a {}',
      params: ['"b"'],
      fields: { n: 1, u: undefined },
    }),
  ).toBe('{"level":40,"time":1700000000123,"pid":7,"hostname":"box","name":"app","n":1,"msg":"a \\"b\\""}\n');
  expect(json({ logger: '' })).toBe(`${HEAD}}\n`);
});

test('writes the marker, structured data and the error', () => {
  const error = new AggregateError([new RangeError('one')], 'all', { cause: 'why' });
  const structured = { id: 'i', type: 't', data: { a: 1 } };
  expect(JSON.parse(json({ marker: ['SQL', ['DB']], structured, error }))).toMatchObject({
    marker: 'SQL',
    structuredData: structured,
    err: { type: 'AggregateError', stack: error.stack, cause: 'why', aggregateErrors: [{ message: 'one' }] },
    msg: 'all',
  });
});

test('the call beats the child, the parent and the context', () => {
  const event = {
    logger: '',
    context: { a: 0, b: 0, c: 0, d: 0 },
    bindings: [
      { b: 1, c: 1, d: 1 },
      { c: 2, d: 2 },
    ],
    fields: { d: 3 },
  };
  expect(json(event)).toBe(`${HEAD},"a":0,"b":1,"c":2,"d":3}\n`);
});

test("data cannot replace the line's own keys, and is not lost", () => {
  const fields = { a: 1, level: 'x', _level: 'y', name: 'n', msg: 'm' };
  expect(json({ logger: '', fields })).toBe(
    `${HEAD},"a":1,"__level":"x","_level":"y","name":"n","msg":"m"}\n`,
  );
  expect(json({ fields: { name: 'n', msg: 'm' }, message: 'own' })).toBe(
    `${HEAD},"name":"app","_name":"n","_msg":"m","msg":"own"}\n`,
  );
});

test('each key appears once and keeps its value', () => {
  const key = fc.tuple(
    fc.constantFrom('', '_', '__'),
    fc.constantFrom('level', 'time', 'name', 'msg', 'err', 'marker', '\n'),
  );
  const object = fc.dictionary(
    key.map((parts) => parts.join('')),
    fc.constant(true),
    { noNullPrototype: true },
  );
  const event = fc.record(
    {
      context: object,
      fields: object,
      message: fc.constant('m'),
      error: fc.constant('e'),
      marker: fc.constant(['M']),
    },
    { requiredKeys: [] },
  );
  const property = fc.property(event, (parts) => {
    const line = json(parts);
    const parsed = JSON.parse(line);
    expect(`${JSON.stringify(parsed)}\n`).toBe(line);
    expect(Object.values(parsed).filter((value) => value === true)).toHaveLength(
      Object.keys({ ...parts.context, ...parts.fields }).length,
    );
  });
  fc.assert(property, { seed: 5, numRuns: 500 });
});

test('bigIntAsString quotes a BigInt', () => {
  expect(render({ type: 'JsonLayout', bigIntAsString: true }, { fields: { n: 2n ** 64n } })).toContain(
    '"n":"18446744073709551616"',
  );
});

test('many loggers, levels and milliseconds may alternate', () => {
  const layout = createLayout(DEFAULT_LAYOUT, context);
  for (let i = 0; i < 3000; i++) {
    const [name, level, time] = [
      `${'n'.repeat(i % 7 === 0 ? 600 : 90)}${i % 300}`,
      10 * (1 + (i % 4)),
      i >> 10,
    ];
    const event = makeEvent({ logger: name, level, time });
    expect(JSON.parse(written((sink) => layout.encode(event, sink)))).toMatchObject({ name, level, time });
  }
});

test('an event that was cut is still one line of JSON', () => {
  for (let extra = 0; extra < 8; extra++) {
    const line = json({
      maxSize: 1000 + extra,
      fields: { a: '😀'.repeat(999), b: 1 },
      message: '日'.repeat(9999),
      inline: true,
    });
    expect(JSON.parse(line).a).toMatch(/^(😀)+\[truncated\]$/u);
  }
});

test('tens of thousands of keys merge', () => {
  const many = (value) => Object.fromEntries(Array.from({ length: 30_000 }, (_, i) => [`key${i}`, value]));
  expect(json({ logger: '', context: many(0), fields: many(1) })).toBe(
    `${HEAD},${JSON.stringify(many(1)).slice(1)}\n`,
  );
});
