import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { writeSchema } from '../../scripts/schema.mjs';
import { CATALOG } from './catalog.js';
import { fileWith, refusalOf, settingsOf } from './config.fixture.js';
import { describeSettings } from './index.js';
import { jsonSchema } from './json-schema.js';

let accepts;
beforeAll(() => {
  accepts = new Ajv({ allowUnionTypes: true }).compile(jsonSchema());
});

const documented = ['configuration', 'filters'].flatMap((page) => {
  const text = readFileSync(new URL(`../../docs/${page}.md`, import.meta.url), 'utf8');
  return [...text.matchAll(/```(?:json|yaml)\n(.*?)```/gs)].map(([, block]) => parse(block));
});

test.each([
  {},
  ...documented,
  { ring: { size: '10 mb', waitStrategy: 'busyspin', blockTimeout: null }, monitorInterval: 30 },
  { customLevels: { notice: 35 }, root: 'notice', flushOnSignals: '${env:UNSET:-true}' },
  { filters: { type: 'compositefilter', filters: [{ type: 'MapFilter', pairs: { a: [1, 'b'] } }] } },
])('the schema and the loader accept %j', (configuration) => {
  expect(accepts(configuration)).toBe(true);
  expect(accepts(describeSettings(settingsOf(configuration)))).toBe(true);
});

test.each([
  { apenders: {} },
  { appenders: { out: { type: 'File' } } },
  { appenders: { out: { type: 'Fiel', fileName: 'a' } } },
  { appenders: { out: { type: 'Console', fileName: 'a' } } },
  { appenders: { out: { type: 'Console', fd: -1 } } },
  { appenders: { out: { type: 'Console', layout: { type: 'PatternLayout', patern: '%m' } } } },
  { ring: { size: 'large' } },
  { ring: { waitStrategy: 'Nap' } },
  { root: { appenders: [{ level: 'info' }] } },
  { filters: [{ type: 'CompositeFilter', filters: [{ type: 'MarkerFilter' }] }] },
  { onError: 'log' },
])('the schema and the loader refuse %j', (configuration) => {
  expect(accepts(configuration)).toBe(false);
  expect(refusalOf(configuration)).toContain('configure(): ');
});

test("every plugin's defaults are valid", () => {
  const placed = {
    appender: (plugin) => ({ appenders: { out: plugin } }),
    layout: (layout) => ({ appenders: { out: { type: 'Console', layout } } }),
    filter: (filter) => ({ filters: [filter] }),
  };
  for (const [family, place] of Object.entries(placed) as any) {
    for (const type of CATALOG.typesOf(family)) {
      const { options } = CATALOG.declarationOf(family, type);
      const defaulted = Object.keys(options).filter((name) => options[name].default !== undefined);
      // The stray option keeps the plugin's own check from running without its required options.
      const blamed = refusalOf(place({ type, stray: 1 })).match(/\w+(?=: )/g);
      expect(
        defaulted.filter((name) => blamed.includes(name)),
        type,
      ).toEqual([]);
    }
  }
});

test('the build writes the same schema', async () => {
  const path = fileWith('schema.json', '');
  await writeSchema(path);
  expect(JSON.parse(readFileSync(path, 'utf8'))).toEqual(jsonSchema());
});
