import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Project, prelude } from './process.fixture.js';

const MIB = 2 ** 20;

test.each(['async', 'sync'])(
  'an event larger than the ring is written whole and in order (%s)',
  async (selector) => {
    const project = new Project();
    await project.succeed(`${prelude(undefined, `selector: '${selector}', ring: { size: '1KB' }`)}
    for (let i = 0; i < 3; i++) { log.info('small'); log.info('é'.repeat(${MIB / 2}) + i); }`);
    const summary = project.records().map(({ msg }) => `${msg.length} ${msg.slice(-2)}`);
    expect(summary).toEqual([0, 1, 2].flatMap((i) => ['5 ll', `${MIB / 2 + 1} é${i}`]));
  },
);

test('past the size limit every kind of value is cut visibly, and the message survives', async () => {
  const project = new Project();
  await project.succeed(`${prelude(undefined, "ring: { maxEventSize: '64KB' }")}
    let doubling = {};
    for (let i = 0; i < 60; i++) doubling = { a: doubling, b: doubling };
    const many = [...Array(100000).keys()];
    const values = ['x'.repeat(1e8), '😀'.repeat(1e6), new Array(2 ** 32 - 1), doubling, Buffer.alloc(1e7), new Set(many),
      new Map(many.map((i) => [i, i])), new Map(many.map((i) => [{ i }, i])), { ...many }, new Float64Array(1e7),
      10n ** 100000n, new Error('e'.repeat(1e6)), { formatTo(builder) { for (const i of many) builder.append(i); } },
      { ['k'.repeat(1e6)]: 1 }];
    for (const value of values) log.info({ value }, 'kept {}', 1);
    log.info('kept {}', 1, ...many.slice(0, 50000));
    let child = log;
    for (let i = 0; i < 100; i++) child = child.child({ ['k' + i]: 'v'.repeat(5000) });
    child.info('kept {}', 1);
    log.info('last');`);
  const lines = project.lines();
  expect(isUtf8(readFileSync(project.path('app.log')))).toBe(true);
  expect(JSON.parse(lines.pop()).msg).toBe('last');
  expect(lines).toHaveLength(16);
  for (const [index, line] of lines.entries()) {
    const seen = { index, marked: line.includes('[truncated]'), bounded: line.length < 512 * 1024 };
    expect({ ...seen, message: JSON.parse(line).msg?.slice(0, 6) }).toEqual({
      index,
      marked: true,
      bounded: true,
      message: 'kept 1',
    });
  }
});

test('nesting is cut at 100 levels', async () => {
  const project = new Project();
  await project.succeed(`${prelude()}
    let deep = 'bottom', error = new Error('root');
    for (let i = 0; i < 100000; i++) deep = [deep];
    for (let i = 0; i < 1000; i++) error = new Error('e', { cause: error });
    log.info({ deep }); log.info('causes', error);`);
  const [nested, chained] = project.lines();
  expect(nested).toContain(`"deep":${'['.repeat(99)}"[truncated]"]`);
  expect(chained).toContain('"cause":"[truncated]"');
});

test('millions of distinct messages, keys and logger names leave memory flat', async () => {
  const project = new Project();
  const stdout = await project.succeed(
    `${prelude('%c %m %K%n', "appenders: { out: { type: 'File', fileName: '/dev/null' } }")}
    const heapAfter = (from, to) => {
      for (let i = from; i < to; i++) {
        log.info('user ' + (i >> 1) + ' came');
        if (i % 16 === 0) getLogger('n' + i).info({ ['k' + i]: 1 }, 'named');
      }
      flushSync(); gc();
      return process.memoryUsage().heapUsed;
    };
    const early = heapAfter(0, 500000);
    console.log(heapAfter(500000, 2500000) - early);
    configure({ appenders: { out: { type: 'File', fileName: 'app.log' } } });
    getLogger('late').info({ lateKey: 1 }, 'late {}', 'message');`,
    { execArgv: ['--expose-gc'] },
  );
  expect(Number(stdout)).toBeLessThan(MIB);
  expect(project.records()).toMatchObject([{ name: 'late', lateKey: 1, msg: 'late message' }]);
});

test('scratch memory shrinks again after a huge event', async () => {
  const project = new Project();
  const stdout = await project.succeed(
    `${prelude(undefined, "selector: 'sync', ring: { maxEventSize: '32MB' }")}
    const buffers = async () => { gc(); await new Promise((resolve) => setTimeout(resolve, 50)); gc(); return process.memoryUsage().arrayBuffers; };
    log.info('small');
    const before = await buffers();
    log.info('x'.repeat(2e7));
    const during = await buffers();
    for (let i = 0; i < 100; i++) log.info('small');
    console.log(JSON.stringify([during - before, await buffers() - before]));`,
    { execArgv: ['--expose-gc'] },
  );
  const [grown, left] = JSON.parse(stdout);
  expect(grown).toBeGreaterThan(2e7);
  expect(left).toBeLessThan(MIB);
});
