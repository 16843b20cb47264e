import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeText, Size } from '../../record/index.js';
import { ByteSink, Escaper, JSON_STRING, ONE_LINE, PLAIN } from '../index.js';
import { tableOf, Vector, VectorEscaper, vectorEscaperFor } from './vector-escaper.js';

const ESCAPERS = [JSON_STRING, ONE_LINE, PLAIN, new Escaper({ replacements: { '\n': '', '\\': '&#x5C;' } })];
const LEFT_TO_JAVASCRIPT = /[\x80-\x9f\u2028\u2029\ud800-\udfff]/u;

const character = fc.oneof(
  { weight: 8, arbitrary: fc.integer({ min: 0, max: 0x7f }).map((code) => String.fromCharCode(code)) },
  {
    weight: 8,
    arbitrary: fc.constantFrom(...'"\\\x7f\xa0\xbfé\u2027\u202a\u20a8\u2128\ud7ff\ue000日😀\u{10ffff}'),
  },
  { weight: 1, arbitrary: fc.constantFrom('\x80', '\x9f', '\u2028', '\u2029', '\ud800', '\udfff') },
);
const run = fc
  .tuple(character, fc.oneof(fc.constant(1), fc.nat(40), fc.nat(1200)))
  .map(([one, count]) => one.repeat(count));
const text = fc.array(run, { maxLength: 12 }).map((runs) => runs.join(''));

/** The text lies at any alignment, among bytes that would be escaped, or that have the bits of a NaN. */
function place(value, start, filler) {
  const bytes = Buffer.alloc(start + value.length * 3 + Size.Overrun, filler);
  const end = encodeText(value, bytes, start);
  bytes.fill(filler, end);
  return { view: new DataView(bytes.buffer, bytes.byteOffset, end + Size.Overrun), end };
}

function bytesOf(write) {
  const sink = new ByteSink(0);
  sink.ascii('before');
  write(sink);
  return sink.bytes.toString('latin1', 0, sink.position);
}

test('WebAssembly and JavaScript write the same bytes', () => {
  const vectors = vectorEscaperFor(Vector.LoadAfter);
  expect(vectors).toBeInstanceOf(VectorEscaper);
  const fillers = fc.constantFrom(0, 0x22, 0x61, 0xc2, 0xff);
  const property = fc.property(
    text,
    fc.constantFrom(...ESCAPERS),
    fc.nat(17),
    fillers,
    (value, escaper, start, filler) => {
      const { view, end } = place(value, start, filler);
      const expected = bytesOf((sink) => escaper.writeScalar(view, start, end, sink));
      expect(bytesOf((sink) => escaper.write(view, start, end, sink))).toBe(expected);

      // It leaves to JavaScript only what it must, also in texts that `write` finds too short for it.
      const stop = start + Buffer.byteLength(value.split(LEFT_TO_JAVASCRIPT)[0]);
      expect(
        bytesOf((sink) => expect(vectors.write(tableOf(escaper), view, start, end, sink)).toBe(stop)),
      ).toBe(bytesOf((sink) => escaper.writeScalar(view, start, stop, sink)));
    },
  );
  fc.assert(property, { seed: 13, numRuns: 1500 });
});

test('a replacement too long for the table is written by JavaScript', () => {
  vectorEscaperFor(Vector.LoadAfter);
  const escaper = new Escaper({ replacements: { '\n': '<break>' } });
  const { view, end } = place('a\n'.repeat(500), 0, 0);
  expect(bytesOf((sink) => escaper.write(view, 0, end, sink))).toBe(`before${'a<break>'.repeat(500)}`);
});
