import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { makeEvent } from '../../record/event.fixture.js';
import { ByteSink, createLayout, LAYOUTS, LogEventView } from '../index.js';
import { context, pattern, render } from '../layout.fixture.js';

const folder = mkdtempSync(join(tmpdir(), 'layouts-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, source) {
  writeFileSync(join(folder, name), source);
  return join(folder, name);
}

const throwing = file(
  'throws.cjs',
  `module.exports = () => ({ encode(_, out) { out.writeText('half'); throw new Error('no\\n'); } });`,
);

test('a layout writes through the destination', () => {
  const module = file(
    'layout.cjs',
    `module.exports = ({ tag }) => ({
      encode(event, out) {
        const steps = [
          () => out.writeText(tag + event.loggerName, 'json'),
          () => out.writeTime(event),
          () => out.writeTime(event, 'HH', 'GMT+2'),
          () => out.writeNumber(event.level / 4),
          () => out.writeMessage(event, 'line'),
          () => out.writeField(event, 'f', 'json'),
          () => out.writeContext(event, 'c'),
          () => out.writeText(String(out.writeField(event, 'c'))),
          () => out.writeError(event),
        ];
        for (const step of steps) step(), out.writeBytes(Buffer.from('|'));
      },
    });`,
  );
  const event = { message: 'a\n{}', params: [1], fields: { f: ['x'] }, context: { c: 'ctx' }, error: 'oops' };
  expect(render({ type: 'Custom', module, options: { tag: '"' } }, event)).toBe(
    '"\\"app"|1970-01-01T00:00:00.000Z|02|7.5|a\\n1|["x"]|ctx|false|oops|',
  );
});

test('a converter gets its options, and takes modifiers', () => {
  const module = file(
    'say.cjs',
    'exports.default = (options) => ({ encode: (event, out) => out.writeText(options.join(event.levelName)) });',
  );
  expect(pattern('[%8say{<}{>}]', {}, { converters: { say: module } })).toBe('[  <INFO>]');
});

test.skipIf(!process.features.require_module)('an ES module works where Node can require it', () => {
  const module = file('layout.mjs', "export default () => ({ encode: (_, out) => out.writeText('esm') });");
  expect(render({ type: 'Custom', module })).toBe('esm');
});

test('a throwing converter spoils only its part, and a throwing layout leaves no bytes', () => {
  expect(pattern('%bad %m', { message: 'm' }, { converters: { bad: throwing } })).toBe('[Thrown: no\\n] m');
  const sink = new ByteSink(0);
  expect(() => createLayout({ type: 'Custom', module: throwing }, context).encode(makeEvent(), sink)).toThrow(
    'no',
  );
  expect(sink.position).toBe(0);
});

test('a bad module is named', () => {
  const create = (name, source) => () =>
    createLayout({ type: 'Custom', module: file(name, source) }, context);
  expect(() => LAYOUTS.Custom.check?.({ module: join(folder, 'none.cjs') })).toThrow(
    /cannot find .*none\.cjs/,
  );
  expect(create('object.cjs', 'module.exports = {};')).toThrow(/object\.cjs must export a function/);
  expect(create('empty.cjs', 'module.exports = () => {};')).toThrow(
    /empty\.cjs must return an object with an encode/,
  );
  expect(create('waits.mjs', 'await 0; export default () => {};')).toThrow(
    /waits\.mjs: write it as CommonJS/,
  );
});

test('the view shows every part of an event', () => {
  const shared = { time: 1.5, threadId: 2, context: { c: 1 } };
  const event = {
    ...shared,
    message: 'a {}',
    params: [[1]],
    bindings: [{ b: 1 }],
    fields: { f: 2 },
    stack: ['s'],
    marker: ['M'],
    error: new Error('e'),
  };
  const view = new LogEventView(context.levels);
  view.of(makeEvent(event));
  expect(view.toJSON()).toEqual({
    ...shared,
    level: 30,
    levelName: 'INFO',
    loggerName: 'app',
    threadName: 'main',
    marker: 'M',
    message: 'a [1]',
    parameters: [[1]],
    fields: { b: 1, f: 2 },
    contextStack: ['s'],
    error: { type: 'Error', message: 'e', stack: event.error.stack },
  });
  expect(view.of(makeEvent())).toMatchObject({
    marker: undefined,
    error: undefined,
    fields: {},
    contextStack: [],
  });
});
