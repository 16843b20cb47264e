import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fileWith, refusalOf, scratchFolder, settingsOf } from './config.fixture.js';
import { defaultSettings } from './index.js';

const SAMPLES = {
  'c.json': `// The service's log
{
  "$schema": "./ringlog.schema.json",
  "appenders": { "out": { "type": "File", "fileName": "día😀.log" } }, /* one file */
  "ring": { "size": "16 mb" },
}
`,
  'c.YML': `# The service's log
appenders:
  out:
    type: File
    fileName: día😀.log
    filters:
ring: { size: 16 mb }
`,
};

const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (letter: string) => letter.codePointAt(0)).buffer);
const SAVED = {
  plain: (text) => text,
  'UTF-8 with a mark': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'UTF-16LE with a mark': (text) => utf16(`\ufeff${text}`),
  'UTF-16BE with a mark': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16LE': utf16,
  'UTF-16BE': (text) => utf16(text).swap16(),
  'UTF-32LE with a mark': (text) => utf32(`\ufeff${text}`),
  'UTF-32BE': (text) => utf32(text).swap32(),
};

describe.each(Object.entries(SAMPLES))('%s', (name, text) => {
  test.each(Object.entries(SAVED))('%s', (_, save) => {
    expect(settingsOf(undefined, fileWith(name, save(text)))).toMatchObject({
      appenders: { out: { type: 'File', fileName: resolve('día😀.log') } },
      ring: { size: 2 ** 24 },
    });
  });
});

test.each([
  ['c.json', ''],
  ['c.json', '// nothing yet\n'],
  ['c.yaml', '# nothing yet\n'],
])('an empty %s is no configuration', (name, text) => {
  expect(settingsOf(undefined, fileWith(name, text))).toEqual(defaultSettings());
});

test('a text option gets a number as it was written', () => {
  const file = fileWith(
    'c.yaml',
    'filters: { type: MapFilter, pairs: { 007: [1.10, 0042, 12345678901234567890] } }',
  );
  expect(settingsOf(undefined, file).filters[0].pairs).toEqual({
    '007': ['1.10', '0042', '12345678901234567890'],
  });
});

test('YAML anchors and merges', () => {
  const text =
    'appenders:\n  a: &base { type: File, fileName: a, append: no }\n  b: { <<: *base, fileName: b }';
  expect(settingsOf(undefined, fileWith('c.yaml', text)).appenders.b).toMatchObject({
    fileName: resolve('b'),
    append: false,
  });
});

const laughs = (use) =>
  Array.from({ length: 30 }, (_, i) => `k${i}: &k${i} ${i ? use(`*k${i - 1}`) : '{ a: 1 }'}`).join('\n');

test.each([
  [
    'c.yaml',
    'appenders:\n  out:\n    type: File\n    FileNme: a',
    'c.yaml:4: appenders.out.FileNme: unknown option; did you mean "fileName"?',
  ],
  [
    'c.json',
    '{\n"ROOT": {\n"appenders": [\n"consol"]}}',
    'c.json:4: root.appenders[0]: unknown appender "consol"',
  ],
  ['c.json', '{\n"root": "info"\n"ring": {}}', 'c.json:3: not valid JSON at column 1: comma expected'],
  ['c.json', '{"root": "info",\n"root": "warn"}', 'c.json:2: root: is given twice'],
  ['c.json', '{"root": {', 'c.json:1: not valid JSON'],
  ['c.json', '{\u201croot\u201d: "info"}', 'the line has curly quotes'],
  ['c.json', '```json\n{}\n```', 'the line has a Markdown fence'],
  ['c.yaml', 'root:\u00a0info\nring: {}', 'the line has a special space'],
  ['c.yaml', 'loggers:\n  db:\n  \u00a0\u00a0level: info', 'c.yaml:3: indent with plain spaces'],
  ['c.json', '[]', 'c.json: expected an object'],
  ['c.yaml', 'root: info\nroot: warn', 'c.yaml:2: root: is given twice'],
  ['c.yaml', 'root: info\npattern: %d %m', 'c.yaml:2: not valid YAML at column 10: put quotes around'],
  ['c.yaml', 'root: info\n---\nroot: warn', 'more than one document'],
  ['c.yaml', 'filters: { type: ScriptFilter, script: "true" }', 'script: expected a function'],
  ['c.yaml', Buffer.from('root: info\n# día', 'latin1'), 'c.yaml:2: is not Unicode; save the file as UTF-8'],
  ['c.yaml', utf16('\ufeffroot: info').subarray(0, -1), 'is not valid UTF-16'],
  ['c.yaml', 'filters: &self [*self]', 'cycle'],
  ['c.yaml', 'root: &self { <<: *self }', 'c.yaml: '],
  ['c.yaml', laughs((alias) => `[${alias}, ${alias}]`), 'an anchor is used more than 1000 times'],
  ['c.yaml', laughs((alias) => `{ <<: [${alias}, ${alias}] }`), 'an anchor is used more than 1000 times'],
  ['c.yaml', '['.repeat(500_000), 'nested more than 32 deep'],
  ['c.yaml', '- '.repeat(250_000), 'nested more than 32 deep'],
  ['c.json', '['.repeat(500_000), 'nested more than 32 deep'],
  ['c.json', ' '.repeat(600_000), 'is larger than 512 KiB'],
])('bad file %#', (name, content, message) => {
  expect(refusalOf(undefined, fileWith(name, content))).toContain(message);
});

test.each(['*hunter2', '!hunter2 x', '|hunter2', '"a" hunter2', '"\\hunter2"', '@hunter2'])(
  'a syntax error does not quote %s',
  (value) => {
    const message = refusalOf(undefined, fileWith('c.yaml', `properties:\n  password: ${value}`));
    expect(message).toContain('not valid YAML');
    expect(message).not.toContain('unter2');
  },
);

test('a folder or a missing file is refused', () => {
  expect(refusalOf(undefined, scratchFolder())).toContain('is not a regular file');
  expect(refusalOf(undefined, `${scratchFolder()}/c.json`)).toBe('c.json: there is no such file');
});
