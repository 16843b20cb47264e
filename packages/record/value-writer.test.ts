import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { makeEvent } from './event.fixture.js';
import { decodeValue, Header, Limit, RecordValidator, Redaction, Size } from './index.js';

function copied(value: unknown, maxSize?: number): any {
  const event = makeEvent({ params: [value], maxSize });
  return decodeValue(event, event.parameters[0]);
}

const codeUnits = fc.array(fc.integer({ min: 0, max: 0xffff }), { maxLength: 80, size: 'max' });
const anyText = fc.oneof(
  codeUnits.map((units) => String.fromCharCode(...units)),
  fc.string({ unit: 'binary', maxLength: 80, size: 'max' }),
  fc.string({ maxLength: 80, size: 'max' }),
);

test('any text comes back as it was, lone surrogates too', () => {
  fc.assert(
    fc.property(anyText, (text) => copied(text) === text),
    { seed: 1, numRuns: 2000 },
  );
});

test('any JSON value comes back as JSON.stringify sees it', () => {
  fc.assert(
    fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) => {
      expect(JSON.stringify(copied(value))).toBe(JSON.stringify(value));
    }),
    { seed: 2, numRuns: 1000 },
  );
});

test('under any limit, any value gives a well-formed record of bounded size', () => {
  const anything = fc.anything({
    withBigInt: true,
    withMap: true,
    withSet: true,
    withDate: true,
    withTypedArray: true,
    withBoxedValues: true,
    withNullPrototype: true,
    withSparseArray: true,
    withUnicodeString: true,
  });
  fc.assert(
    fc.property(
      fc.array(anything, { size: 'medium' }),
      anyText,
      fc.integer({ min: 40, max: 2000 }),
      (params, text, maxSize) => {
        const event = makeEvent({
          message: text.repeat(20),
          inline: true,
          fields: { params },
          params,
          maxSize,
        });
        expect(event.view.getInt32(Header.Size, true)).toBeLessThan(maxSize + Limit.Excess);
        expect(new RecordValidator(event.strings, event.bytes).accepts(0, event.bytes.length)).toBe(true);
      },
    ),
    { seed: 3, numRuns: 300 },
  );
});

test('a cut never splits a character', () => {
  for (const character of ['é', '日', '😀', '\ud800']) {
    for (let maxSize = 200; maxSize < 208; maxSize++) {
      expect(copied(character.repeat(500), maxSize)).toMatch(new RegExp(`^(${character})+\\[truncated\\]$`));
    }
  }
});

test('collections and wrappers keep their content', () => {
  const value = [
    new Map([['a', 1]]),
    new Map<unknown, number>([
      [1, 1],
      ['1', 2],
    ]),
    new Set([1]),
    new Int8Array(2),
    /a/g,
    Object('s'),
    2n ** 64n,
  ];
  expect(copied(value)).toEqual([
    { a: 1 },
    [
      [1, 1],
      ['1', 2],
    ],
    [1],
    [0, 0],
    '/a/g',
    's',
    2n ** 64n,
  ]);
});

test('a cycle is marked, and a repeated reference is not', () => {
  const shared = { a: 1 };
  const value: any = { one: shared, two: shared, bare: Object.assign(Object.create(null), { b: 2 }) };
  value.self = [value];
  expect(copied(value)).toEqual({ one: shared, two: shared, bare: { b: 2 }, self: ['[Circular]'] });
});

test('toJSON is called once, with its key, and only the value that throws is spoilt', () => {
  let calls = 0;
  const fail = () => {
    throw new Error('no');
  };
  const value = {
    key: { toJSON: (key) => `${key} ${++calls}` },
    nothing: { toJSON() {} },
    nested: { toJSON: () => ({ toJSON: fail, a: 1 }) },
    self: {
      a: 1,
      toJSON() {
        calls++;
        return this;
      },
    },
    thrower: { toJSON: fail },
    getter: Object.defineProperty({ fine: 1 }, 'bad', { get: fail, enumerable: true }),
  };
  expect(copied(value)).toMatchObject({
    key: 'key 1',
    nothing: undefined,
    nested: { a: 1 },
    self: { a: 1 },
    thrower: '[Thrown: no]',
    getter: { fine: 1, bad: '[Thrown: no]' },
  });
  expect(calls).toBe(2);
});

test('an error keeps its type, stack, own properties, cause and members', () => {
  const cyclic = new RangeError('cyclic');
  cyclic.cause = cyclic;
  const foreign = runInNewContext('new TypeError("foreign", { cause: { code: 7 } })');
  const error = Object.assign(new AggregateError([cyclic, 'text'], 'all', { cause: foreign }), {
    status: 500,
    type: 'own',
  });
  expect(copied({ under: error }).under).toEqual({
    type: 'AggregateError',
    _type: 'own',
    message: 'all',
    stack: error.stack,
    status: 500,
    cause: { type: 'TypeError', message: 'foreign', stack: foreign.stack, cause: { code: 7 } },
    aggregateErrors: [
      { type: 'RangeError', message: 'cyclic', stack: cyclic.stack, cause: '[Circular]' },
      'text',
    ],
  });
});

test.each([
  ['a.b', ['a', 'b'], ['a', 'c']],
  ['a["x.y"][0]', ['a', 'x.y', 0], ['a', 'x.y', 1]],
  ['*.b', ['z', 'b'], ['b']],
  ['a[*].b', ['a', 3, 'b'], ['a', 'b']],
  ['**.b', ['b'], ['a']],
  ['a.**.b', ['a', 'a', 1, 'b'], ['c', 'b']],
  ['a.**', ['a', 'x'], ['a']],
  ['**.authorization', ['a', 'AUTHORIZATION'], ['a', 'authorisation']],
  ['X-Api-Key', ['x-api-key'], ['x-api-ken']],
  ['**.token', ['a', 'headers', 'Token'], ['a', 'Token']],
  ['req.headers.etag', ['req', 'headersDistinct', 'ETag'], ['req', 'body', 'etag']],
])('the path %s hides %j but not %j', (path, hidden, shown) => {
  const hides = (keys) => Boolean(keys.reduce((state, key) => state?.step(key), Redaction.of([path]))?.hides);
  expect([hides(hidden), hides(shown)]).toEqual([true, false]);
});

test.each(['', '.a', 'a..b', 'a[', 'a[0]b', 'a.'])('the path "%s" is refused', (path) => {
  expect(() => Redaction.of([path])).toThrow('is not a path');
});

test('an error keeps what a throwing name, an own aggregateErrors or a suppression would hide', () => {
  const nameless = Object.defineProperty(new Error('kept'), 'name', {
    get() {
      throw new Error('no');
    },
  });
  const parsed = Object.assign(new Error('parsed'), { aggregateErrors: [1] });
  const suppressed = Object.defineProperties(new Error('both'), {
    name: { value: 'SuppressedError' },
    error: { value: 'later' },
    suppressed: { value: 'earlier' },
  });
  expect(copied([nameless, parsed, suppressed])).toMatchObject([
    { message: 'kept' },
    { aggregateErrors: [1] },
    { error: 'later', suppressed: 'earlier' },
  ]);
});

test('values that follow deeply nested keys find room wherever the buffer ends', () => {
  let map: unknown = {};
  for (let i = 0; i < 90; i++) map = new Map([[map, 0.5]]);
  // A Buffer takes no more room than it needs, unlike a text.
  for (let padding = 14_000; padding < 16_400; padding += 37) {
    expect(JSON.stringify(copied([Buffer.alloc(padding), map])[1])).toBe(JSON.stringify(copied(map)));
  }
});

test('near every limit and the end of the buffer, a record is well formed', () => {
  const text = fc
    .tuple(fc.constantFrom('a', 'é', '日', '😀', '\ud800'), fc.nat(6000))
    .map(([a, n]) => a.repeat(n));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      text,
      fc.double(),
      fc.nat(17_000).map((length) => Buffer.alloc(length)),
      fc.array(tie('value'), { maxLength: 4 }),
      fc.dictionary(text, tie('value'), { maxKeys: 3 }),
      fc.array(fc.tuple(tie('value'), tie('value')), { maxLength: 3 }).map((pairs) => new Map(pairs)),
      tie('value').map((cause) => new Error('e', { cause })),
    ),
  }));
  fc.assert(
    fc.property(
      fc.array(value, { maxLength: 30 }),
      fc.integer({ min: 1024, max: 40_000 }),
      (params, maxSize) => {
        const event = makeEvent({ message: 'm', params, maxSize });
        const size = event.view.getInt32(Header.Size, true);
        expect(size).toBeLessThanOrEqual(Math.min(maxSize + Limit.Excess, event.bytes.length - Size.Overrun));
        expect(new RecordValidator(event.strings, event.bytes).accepts(0, size)).toBe(true);
        expect(event.bytes.subarray(0, size).includes('[Thrown')).toBe(false);
      },
    ),
    { seed: 4, numRuns: 200 },
  );
});
