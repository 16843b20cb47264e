import { gunzipSync, inflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { makeEvent } from '../../record/event.fixture.js';
import { ByteSink, createLayout, LAYOUTS } from '../index.js';
import { context, render } from '../layout.fixture.js';

const gelf = (options, event) => render({ type: 'GelfLayout', ...options }, { message: 'm', ...event });
const fieldsOf = (options, event) =>
  /"_logger":"app",?(.*?),?"short_message"/.exec(gelf(options, event))?.[1];

test("writes Log4j's line", () => {
  expect(
    gelf({ includeNullDelimiter: true }, { time: 1709251199009.5, level: 'fatal', message: 'a\0\n' }),
  ).toBe(
    '{"version":"1.1","host":"box","timestamp":1709251199.009,"level":1,"_thread":"main","_logger":"app","short_message":"a\\u0000\\n"}\0',
  );
  expect(gelf({ includeNewLineDelimiter: true }, { message: '' })).toMatch(/"short_message":"-"\}\n$/);
});

test('values are strings or numbers', () => {
  const fields = { a: 1.5, b: true, c: ['x'], d: { e: 1 }, f: NaN, g: undefined, h: 5n };
  expect(fieldsOf({}, { context: { a: 0 }, fields })).toBe(
    '"_a":1.5,"_b":"true","_c":"[\\"x\\"]","_d":"{\\"e\\":1}","_f":"NaN","_h":"5"',
  );
});

test('names follow the rules and never repeat', () => {
  const fields = { 'a b': 1, 'a"b': 2, a_b: 3, env: 4, id: 5, logger: 6, é: 7 };
  expect(fieldsOf({ additionalFields: { env: 'x' } }, { fields })).toBe(
    '"_env":"x","_a_b":1,"_a_b_":2,"_a_b_1":3,"_env_":4,"_id_":5,"_logger_":6,"_c3a9":7',
  );
});

test.each(
  `host source message short_message full_message level timestamp streams _id _ttl _source _all _index _type _score
  gl2_source_node gl2_remote_ip .id`.split(/\s+/),
)('the key %s, which Graylog would discard, gets a suffix', (key) => {
  expect(fieldsOf({}, { fields: { [key]: 1 } })).toBe(`"_${key}_":1`);
});

test('names that Graylog would store as one are told apart', () => {
  expect(fieldsOf({}, { fields: { '': 1, _: 2, 'a.b': 3, a_b: 4, version: 5 } })).toBe(
    '"__":1,"___":2,"_a.b":3,"_a_b_":4,"_version":5',
  );
  expect(fieldsOf({ additionalFields: { source: 'x' } }, { fields: { source: 1 } })).toBe(
    '"_source_":"x","_source_1":1',
  );
});

test('a message or a host is never blank', () => {
  const sent = (message) => JSON.parse(gelf({}, { message })).short_message;
  for (const blank of [' ', '\n', '\t\r\n ', '\0\b\v\f\x1f', '\u2003\u3000\u2028']) {
    expect(sent(blank)).toBe(`${blank}-`);
  }
  for (const text of [' a ', '\\n', '"', '\u00a0', '\n日本', '\x7f']) expect(sent(text)).toBe(text);
  expect(JSON.parse(gelf({ host: ' ' }, {})).host).toBe('box');
});

test('additional fields look up the context for each event', () => {
  const options = {
    additionalFields: { u: '"${ctx:user}', none: '${ctx:x:-}' },
    includeThreadContext: false,
    omitEmptyFields: true,
  };
  expect(fieldsOf(options, { context: { user: 'a\n' }, fields: { e: '', n: null } })).toBe('"_u":"\\"a\\n"');
});

test('keys can be chosen and prefixed', () => {
  const event = { context: { a: 1, b: 2, c: 3 }, fields: { a: 4, d: 5 } };
  expect(fieldsOf({ threadContextIncludes: ['a, b'], mapMessageExcludes: ['a'] }, event)).toBe(
    '"_a":1,"_b":2,"_d":5',
  );
  expect(fieldsOf({ threadContextExcludes: ['b', 'c'], mapPrefix: 'f.' }, event)).toBe(
    '"_a":1,"_f.a":4,"_f.d":5',
  );
});

test('full_message has the error or the pattern', () => {
  const error = new Error('boom');
  const full = (options) => JSON.parse(gelf(options, { error })).full_message;
  expect(full({})).toBe(`${error.stack}\n`);
  expect(full({ includeStacktrace: false })).toBe('Error: boom');
  expect(full({ includeStacktrace: false, messagePattern: '%p "%m"' })).toBe('INFO "m"');
});

test.each([
  ['GZIP', gunzipSync],
  ['ZLIB', inflateSync],
])('%s compresses only large events', (compressionType, expand) => {
  const event = { message: 'x'.repeat(2000) };
  const sink = new ByteSink(0);
  sink.ascii('kept');
  createLayout({ type: 'GelfLayout', compressionType }, context).encode(makeEvent(event), sink);
  expect(expand(sink.bytes.subarray(4, sink.position)).toString()).toBe(gelf({}, event));
  expect(gelf({ compressionType }, {})).toBe(gelf({}, {}));
});

test.each([
  [{ compressionType: 'GZIP', includeNullDelimiter: true }, 'cannot go with compression'],
  [{ additionalFields: { id: '1' } }, 'reserved'],
  [{ mapPrefix: 'a b' }, 'may have only letters'],
  [{ messagePattern: '%q' }, 'unknown converter'],
])('refuses %j', (options, message) => {
  expect(() => LAYOUTS.GelfLayout.check?.(options as any)).toThrow(message);
});
