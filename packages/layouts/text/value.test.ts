import fc from 'fast-check';
import { expect, test } from 'vitest';
import { makeEvent } from '../../record/event.fixture.js';
import { box, StringBuilder } from '../../record/index.js';
import { FieldList, JSON_STRING, messageOf, ONE_LINE, writeJson, writeMessage, writeText } from '../index.js';
import { written } from '../layout.fixture.js';

const SEEDED = { seed: 11, numRuns: 1000 };
const unit = fc.oneof(
  fc.constantFrom(...'ab "\\{}\n\r\t\0\x1b\x7f\x85\xa0é\u2028\u2027\ud7ff日😀', '\ud800', '\udfff'),
  fc.nat(0xffff).map((code) => String.fromCharCode(code)),
);
const text = fc.string({ unit, maxLength: 60 });
const leaves = [text, fc.double(), fc.integer(), fc.boolean(), fc.constant(null), fc.constant(undefined)];
const anything = fc.anything({
  key: text,
  maxDepth: 3,
  values: [
    ...leaves,
    fc.date(),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    fc.constant(Symbol('s')),
  ],
});

function through(write, value, option?) {
  const event = makeEvent({ params: [value] });
  return written((sink) => write(event, event.parameters[0], sink, option));
}

const escapeMore = (json) =>
  json.replace(/[\x7f-\x9f\u2028\u2029]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);

test('JSON is that of JSON.stringify, with more control characters escaped', () => {
  const same = (value) => through(writeJson, [value]) === escapeMore(JSON.stringify([value]));
  fc.assert(fc.property(anything, same), SEEDED);
});

test('the text of a primitive is that of String', () => {
  const same = (value) => through(writeText, value) === String(value).toWellFormed();
  fc.assert(fc.property(fc.oneof(...leaves, fc.bigInt()), same), SEEDED);
});

test('an escaped message parses back to the plain one, interned or not', () => {
  const property = fc.property(text, fc.array(anything, { maxLength: 3 }), (start, params) => {
    const message = `${start} {} ${start}`;
    const plain = messageOf(makeEvent({ message, params, inline: true }));
    for (const inline of [true, false]) {
      const event = makeEvent({ message, params, inline });
      expect(messageOf(event)).toBe(plain);
      expect(
        JSON.parse(`"${written((sink) => writeMessage(event, sink, JSON_STRING))}"`).toWellFormed(),
      ).toBe(plain);
      expect(written((sink) => writeMessage(event, sink, ONE_LINE)).replaceAll('\t', '')).not.toMatch(
        /[\p{Cc}\u2028]/u,
      );
    }
  });
  fc.assert(property, { ...SEEDED, numRuns: 300 });
});

test('a BigInt keeps its digits, bare or in quotes', () => {
  expect(through(writeJson, [2n ** 64n])).toBe('[18446744073709551616]');
  expect(through(writeJson, { n: -1n }, true)).toBe('{"n":"-1"}');
});

test.each([
  [{ message: 'a\\b {} \\\\\\{} {} \\\\ {} \\{} x\\', params: ['a', 'b'] }, 'a\\b a \\{} b \\\\ {} {} x\\'],
  [{ message: '\\{{}} {}', params: ['a', 'b'] }, '\\{a} b'],
  [{ message: 'no parameters \\{} {}' }, 'no parameters \\{} {}'],
  [{ message: 'surplus {}', params: [1, 2, 'x'] }, 'surplus 1 2 x'],
  [{ message: { a: '{}' }, params: [1] }, '{"a":"{}"} 1'],
  [{ params: [1, undefined] }, '1 undefined'],
  [{ error: new Error('failed') }, 'failed'],
  [{}, ''],
  [{ message: '{} {}', params: [new TypeError('bad'), new Error()] }, 'TypeError: bad Error'],
  [{ message: '{} {}', params: [new Date(0), new Date(NaN)] }, '1970-01-01T00:00:00.000Z Invalid Date'],
  [{ message: '{} {}', params: [box(3), [1, ['x', null], { k: 1 }]] }, '3 [1, [x, null], {"k":1}]'],
  [{ message: new StringBuilder().append('took ').append(1.5) }, 'took 1.5'],
  [{ message: 'm', structured: { id: 'id', type: 'ty', data: { z: 1, a: 'x' } } }, 'ty [id a="x" z="1"] m'],
])('message %#', (event, expected) => {
  expect(messageOf(makeEvent(event))).toBe(expected);
  expect(messageOf(makeEvent({ ...event, inline: true }))).toBe(expected);
});

test('a field list merges as Object.assign does, and sorts', () => {
  // Keys this long are not interned.
  const key = fc.oneof(fc.nat(60), fc.constant('k'.repeat(600))).map((name) => `k${name}`);
  const object = fc.dictionary(key, fc.integer(), { maxKeys: 40, noNullPrototype: true });
  const list = new FieldList();
  const property = fc.property(
    object,
    fc.array(object, { maxLength: 3 }),
    fc.boolean(),
    (context, bindings, sorted) => {
      const event = makeEvent({ context, bindings });
      const { keys, values, count } = list.collect(event, undefined, sorted);
      const expected = Object.entries(Object.assign({}, context, ...bindings));
      if (sorted) expected.sort(([a], [b]) => (a < b ? -1 : 1));
      expect(
        Array.from({ length: count }, (_, i) => [`${event.text(keys[i])}`, event.integer(values[i])]),
      ).toEqual(expected);
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: 300 });
});
