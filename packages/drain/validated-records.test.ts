import { expect, test } from 'vitest';
import { ByteSink, createLayout } from '../layouts/index.js';
import { context } from '../layouts/layout.fixture.js';
import { makeEvent } from '../record/event.fixture.js';
import { RecordValidator, Tag } from '../record/index.js';

const PATTERN = '%d %p %c{1.} %t %marker %X %x %K %C %F %L %M %l %m %ex %rEx%n';
const LAYOUTS = [{ type: 'JsonLayout' }, { type: 'PatternLayout', pattern: PATTERN }];
const BYTES = [...Array.from({ length: Tag.Error + 2 }, (_, tag) => tag), 0x22, 0x7f, 0xff];

test.each([
  { message: '{} {} {} {}', inline: true, params: ['é"', 7, 0.5, 12n] },
  { message: { a: [1, null] }, fields: { date: new Date(0), bytes: Buffer.of(1), text: 'x' } },
  { error: Object.assign(new AggregateError([1], 'many', { cause: 'why' }), { stack: 'a\n b' }) },
  { marker: ['A', ['B']], context: { user: 'u' }, stack: ['step'], verdicts: [1] },
  { structured: { id: 'id', type: 'type', data: { key: 'value' } }, message: 'text' },
  { location: ['file.js', 100_000, 2, 'method', 'Class'], message: 'text' },
])('with any one byte changed, a record is refused or still makes a sound line (%#)', (fields) => {
  const event = makeEvent(fields);
  const { bytes } = event;
  const size = bytes.readInt32LE(0);
  const validator = new RecordValidator(event.strings, bytes);
  const layouts = LAYOUTS.map((settings) => createLayout(settings, context));
  const sink = new ByteSink(4096);
  // A reader that follows a wild length would otherwise take gigabytes before it failed.
  (sink as any).grow = () => expect.unreachable('a line far longer than its record');
  const unsound: string[] = [];
  let refused = 0;
  expect(validator.accepts(0, size)).toBe(true);
  for (const [at, original] of Buffer.from(bytes.subarray(0, size)).entries()) {
    for (const value of BYTES) {
      bytes[at] = value;
      if (!validator.accepts(0, size)) {
        refused++;
        continue;
      }
      try {
        const [json] = layouts.map((layout) => {
          sink.clear();
          layout.encode(event.read(0), sink);
          return new TextDecoder('utf-8', { fatal: true }).decode(sink.bytes.subarray(0, sink.position));
        });
        JSON.parse(json);
      } catch (error) {
        unsound.push(`byte ${at} from ${original} to ${value}: ${error}`);
      }
    }
    bytes[at] = original;
  }
  expect(unsound).toEqual([]);
  expect(refused).toBeGreaterThan(size);
});
