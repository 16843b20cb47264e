import fc from 'fast-check';
import { expect, test } from 'vitest';
import { render } from '../layout.fixture.js';

const syslog = (event, options = {}) => render({ type: 'Rfc5424Layout', newLine: false, ...options }, event);
const HEAD = '<134>1 1970-01-01T00:00:00.000000Z box - 7';
const EVENT = '[event@32473 logger="app" thread="main"]';

// The grammar of RFC 5424, section 6.
const NAME = String.raw`[!#-<>-\\^-~]{1,32}`;
const PARAMETER = String.raw` (${NAME})="((?:[^"\\\]]|\\["\\\]])*)"`;
const ELEMENT = String.raw`\[(${NAME})((?:${PARAMETER})*)\]`;
const MESSAGE = new RegExp(
  String.raw`^<\d{1,3}>1 (?:-|\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z) [!-~]{1,255} [!-~]{1,48} \d+ [!-~]{1,32} ` +
    `(?<data>(?:${ELEMENT})+)(?: (?<text>.*))?$`,
);

function parse(message: string) {
  expect(message).toMatch(MESSAGE);
  const { data, text } = MESSAGE.exec(message).groups;
  const elements = [...data.matchAll(new RegExp(ELEMENT, 'g'))].map(([, id, parameters]) => ({
    id,
    values: [...parameters.matchAll(new RegExp(PARAMETER, 'g'))].map((match) =>
      match[2].replace(/\\(.)/g, '$1'),
    ),
  }));
  return { elements, text };
}

test('writes every part', () => {
  const event = {
    level: 'warn',
    time: Date.UTC(2003, 9, 11, 22, 14, 15, 3) + 0.25,
    marker: ['AUDIT'],
    context: { user: 'ann' },
    bindings: [{ request: 1, gone: undefined }],
    fields: { path: 'C:\\ "a" [b]', more: { ok: true } },
    structured: { id: 'pay', type: 'Transfer', data: { amount: 1.5 } },
    message: 'paid {}',
    params: ['Zoë'],
  };
  expect(syslog(event, { facility: 'LOCAL4', appName: 'bank', enterpriseNumber: 18060, mdcId: 'ctx' })).toBe(
    '<164>1 2003-10-11T22:14:15.003250Z box bank 7 Transfer ' +
      '[event@18060 logger="app" thread="main" marker="AUDIT"][pay@18060 amount="1.5"][ctx@18060 user="ann"]' +
      String.raw`[fields@18060 request="1" path="C:\\ \"a\" [b\]" more="{\"ok\":true}"] paid Zoë`,
  );
});

test('maps levels to severities', () => {
  const priorities = [10, 20, 30, 35, 40, 50, 60].map((level) => syslog({ level }, { facility: 'KERN' })[1]);
  expect(priorities.join('')).toBe('7765431');
});

test('follows its options', () => {
  const event = { message: 'a\nb', context: { k: 1 }, fields: {} };
  const options = { includeMDC: false, messageId: 'M', newLineEscape: '#012', includeBom: true };
  expect(syslog(event, options)).toBe(`${HEAD} M ${EVENT} \ufeffa#012b`);
  expect(render({ type: 'Rfc5424Layout' })).toBe(`${HEAD} - ${EVENT}\n`);
});

test('puts the error after the text, on the same line', () => {
  const error = Object.assign(new Error('no'), { stack: 'Error: no\n    at f' });
  expect(parse(syslog({ message: 'failed', error })).text).toBe(String.raw`failed\nError: no\n    at f`);
});

test('has no timestamp for a time that the grammar cannot hold', () => {
  for (const time of [Number.NaN, 1e15]) expect(syslog({ time })).toBe(`<134>1 - box - 7 - ${EVENT}`);
});

test.each([
  ['own@99.1', 'own@99.1'],
  ['origin', 'origin'],
  ['a@b', 'a_b@32473'],
  ['x] [é=', 'x__[__@32473'],
  ['', '-@32473'],
  ['n'.repeat(40), `${'n'.repeat(26)}@32473`],
])('the id %j becomes %s', (id, written) => {
  expect(syslog({ structured: { id, type: 'T', data: {} } })).toBe(`${HEAD} T ${EVENT}[${written}]`);
});

test("a message with the context's id shares its element", () => {
  const event = { context: { a: 1 }, structured: { id: 'mdc', type: 'T', data: { b: 2 } } };
  expect(syslog(event)).toBe(`${HEAD} T ${EVENT}[mdc@32473 a="1" b="2"]`);
});

test('cuts a long value and a long text, and marks both', () => {
  const message = syslog({ message: 'é'.repeat(9000), fields: { a: 1, big: '"'.repeat(9000), after: 2 } });
  const { elements, text } = parse(message);
  expect(Buffer.byteLength(message)).toBeGreaterThanOrEqual(8095);
  expect(elements[1].values).toEqual(['1', expect.stringMatching(/^"{1800,}\[truncated\]$/)]);
  expect(text).toMatch(/^é{2000,}\[truncated\]$/);
});

const unit = fc.constantFrom(...'a @=[]"\\\n\r\0\x1b\x85\u2028é😀', '\ud800');
const hostile = (maxLength) => fc.string({ unit, maxLength, size: 'max' });

test('logged text stays in its field, within the length, and no id repeats', () => {
  const data = fc.dictionary(hostile(40), hostile(120), { maxKeys: 3 });
  const id = fc.oneof(hostile(40), fc.constantFrom('event', 'mdc', 'fields@32473'));
  const event = fc.record({
    logger: hostile(100),
    message: hostile(400),
    context: data,
    fields: data,
    structured: fc.record({ id, type: hostile(40), data }),
  });
  const property = fc.property(event, fc.integer({ min: 1024, max: 3000 }), (parts, maxLength) => {
    const message = syslog({ ...parts, inline: true }, { maxLength });
    const ids = parse(message).elements.map((element) => element.id);
    expect(message).not.toMatch(/\p{Cc}/u);
    expect(Buffer.byteLength(message)).toBeLessThanOrEqual(maxLength);
    expect(new Set(ids).size).toBe(ids.length);
  });
  fc.assert(property, { seed: 6, numRuns: 400 });
});

test('printable values come back as they were', () => {
  const printable = fc.string({ unit: fc.constantFrom(...'a =[]"\\é😀') });
  const property = fc.property(printable, printable, (a, b) => {
    expect(parse(syslog({ fields: { a, b } })).elements[1].values).toEqual([a, b]);
  });
  fc.assert(property, { seed: 6 });
});
