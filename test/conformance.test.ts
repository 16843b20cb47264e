import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { IMPORTS, Project, ROOT } from './process.fixture.js';

/** Events, each with a layout and perhaps filters, and the text that Log4j 2.19.0 wrote for it in UTC. */
const CASES = `${ROOT}test/fixtures/log4j-cases.jsonl`;
const cases = readFileSync(CASES, 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

const REPLAY = `${IMPORTS}
  import { readFileSync } from 'node:fs';
  const marked = ([name, ...parents]) => getMarker(name).addParents(...parents.map(marked));
  readFileSync(process.argv[2], 'utf8').trim().split('\\n').forEach((line, index) => {
    const { layout, filters = [], event } = JSON.parse(line);
    if ('pattern' in layout) layout.disableAnsi = false;
    configure({
      clock: () => event.time,
      appenders: { out: { type: 'File', fileName: index + '.log', layout, filters } },
      root: { level: 'trace', appenders: ['out'] },
    });
    const args = [event.message, ...(event.params ?? [])];
    const { structured } = event;
    if (structured) args[0] = new StructuredDataMessage(structured.id, event.message, structured.type, structured.data);
    if (event.fields) args.unshift(event.fields);
    if (event.marker) args.unshift(marked(event.marker));
    ThreadContext.run(event.context ?? {}, () => {
      event.stack?.forEach((entry) => ThreadContext.push(entry));
      getLogger(event.logger)[event.level](...args);
    });
  });`;

test.each([
  ['async', {}],
  ['sync', { RINGLOG_CONTEXT_SELECTOR: 'BasicContextSelector' }],
  ['low-garbage', { RINGLOG_ENABLE_THREADLOCALS: 'false' }],
  ['indirect', { RINGLOG_ENABLE_DIRECT_ENCODERS: 'false' }],
  ['classic', { RINGLOG_ENABLE_THREADLOCALS: 'false', RINGLOG_ENABLE_DIRECT_ENCODERS: 'false' }],
])("writes Log4j's bytes for all its cases in %s mode", async (_, env) => {
  const project = new Project();
  await project.succeed(REPLAY, { env, args: [CASES] });
  expect(cases).toHaveLength(420);
  const wrong = cases
    .map((one, index) => ({ ...one, actual: project.read(`${index}.log`) }))
    .filter(({ actual, expected }) => actual !== expected);
  expect(wrong).toEqual([]);
});
