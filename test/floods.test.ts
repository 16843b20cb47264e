import { expect, test } from 'vitest';
import { Project, prelude } from './process.fixture.js';

test('after a flood of keys, names and messages, a new habit makes records as small as ever', async () => {
  const project = new Project();
  const stdout = await project.succeed(
    `${prelude()}
    configure({ ...base, root: { level: 'off' }, loggers: { on: { level: 'trace', appenders: ['out'] } } });
    const first = getLogger('on.first');
    first.info(Object.fromEntries(Array.from({ length: 5000 }, (_, i) => ['key' + i, i])), 'wide');
    for (let i = 0; i < 12000; i++) {
      const logger = getLogger('on.n' + i);
      for (let k = 0; k < 2; k++) logger.traceEntry('job ' + i);
    }
    setThreadName('a late thread');
    for (let i = 0; i < 20000; i++) getLogger('on.late').info({ lateKey: i }, 'a late message');
    const late = getLogger('on.late');
    let seen;
    late.category.caller.observer = (event) => {
      seen = { size: event.bytes.readInt32LE(0) };
      return false;
    };
    late.info({ lateKey: -1 }, 'a late message');
    console.log(JSON.stringify({ ...seen, cached: [late === getLogger('on.late'), first === getLogger('on.first')] }));`,
  );
  // The header, a section's byte, and five bytes each for the object, its key and its value.
  expect(JSON.parse(stdout)).toEqual({ size: 32 + 1 + 3 * 5, cached: [true, true] });
  const records = project.records();
  expect(records).toHaveLength(1 + 24_000 + 20_001);
  expect(records[0]).toMatchObject({ key0: 0, key4999: 4999 });
  expect(records.at(-1)).toMatchObject({ name: 'on.late', lateKey: -1, msg: 'a late message' });
});
