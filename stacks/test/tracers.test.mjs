import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { NODES, nodeOf, PRELOAD, recordsOf, Stack, startCollector } from './stack.mjs';

const TEXTS = ['outside', 'took 12 ms', 'in a field', 'broken', 'after 100%s'];
const IN_SPAN = [undefined, 'TRACE', 'TRACE', 'TRACE', undefined];

/** For each tracer: what it sent, and a check that it did its work at all. */
const TRACERS = {
  otel: {
    sent: (stack) => JSON.parse(stack.take('sent.json')),
    check({ lines, sent }) {
      assert.deepEqual(
        lines.map((line) => line.trace_id),
        IN_SPAN,
      );
      assert.deepEqual(
        sent.map((log) => log.traceId),
        IN_SPAN,
      );
      assert.deepEqual(
        sent.map((log) => log.body),
        TEXTS,
      );
    },
  },
  datadog: {
    sent: () => [],
    check: ({ lines }) =>
      assert.deepEqual(
        lines.map((line) => line.dd?.trace_id),
        IN_SPAN,
      ),
  },
  sentry: {
    sent(_, collector) {
      const items = collector.takeEnvelopes();
      const logs = items.flatMap((item) => item.items ?? []).filter((item) => 'body' in item);
      const own = ({ attributes }) =>
        Object.entries(attributes).filter(([key]) => !key.startsWith('sentry.'));
      return {
        logs: logs.map((log) => ({ body: log.body, level: log.level, attributes: own(log) })),
        errors: items.flatMap((item) => item.exception?.values ?? []).map(({ type, value }) => [type, value]),
      };
    },
    check({ sent }) {
      assert.deepEqual(
        sent.logs.map((log) => log.body),
        TEXTS,
      );
      assert.deepEqual(sent.errors, [['RangeError', 'broken']]);
    },
  },
};

/** Returns the lines of a run and what its tracer sent, without what differs from run to run. */
async function prepare(t, name) {
  const stack = new Stack(t);
  const collector = await startCollector(t);
  const run = async (args, { node, env } = {}) => {
    // Unlike `--require`, `--import` does not run on the thread of a loader.
    const { stdout, stderr } = await stack.succeed(['--import', './witness.cjs', ...args], {
      node,
      env: { ...collector.env, ...env },
    });
    const seen = {
      complaints: stderr.split('\n').filter((line) => line.startsWith('[Sentry]')),
      lines: recordsOf(stdout),
      file: recordsOf(stack.take('app.log')),
      sent: TRACERS[name].sent(stack, collector),
    };
    const text = JSON.stringify(seen).replaceAll(stack.take('trace-id'), 'TRACE');
    return JSON.parse(text, (key, value) =>
      ['time', 'pid', 'span_id'].includes(key) ? typeof value : value,
    );
  };
  return { stack, run };
}

for (const [name, { check }] of Object.entries(TRACERS)) {
  for (const version of NODES) {
    for (const [flag, ending] of [
      ['--require', 'cjs'],
      ['--import', 'mjs'],
    ]) {
      test(`${name} sees what it does with pino: Node ${version}, ${flag}, both orders`, async (t) => {
        const { stack, run } = await prepare(t, name);
        const node = nodeOf(version);
        const tracer = [flag, `./tracers/${name}.${ending}`];
        const preload = [flag, 'ringlog/register'];
        const main = `tracers/main.${ending}`;
        const theirs = await run([...tracer, main], { node });
        stack.assertRealPino();
        check(theirs);
        for (const flags of [
          [...tracer, ...preload],
          [...preload, ...tracer],
        ]) {
          assert.deepEqual(await run([...flags, main], { node }), theirs);
          stack.assertRinglog(5);
        }
      });
    }
  }

  test(`with adopt and ${name}, events reach the configured appenders and pass their filters`, async (t) => {
    const { stack, run } = await prepare(t, name);
    const appenders = { out: { type: 'File', fileName: 'app.log' } };
    const args = [...PRELOAD, '--import', `./tracers/${name}.cjs`, 'tracers/main.cjs'];
    writeFileSync(stack.path('ringlog.config.json'), JSON.stringify({ adopt: true, appenders }));
    const { lines, sent, file } = await run(args);
    assert.deepEqual(lines, []);
    assert.deepEqual(
      file.map((line) => line.msg),
      TEXTS,
    );
    check({ lines: file, sent });
    stack.assertRinglog(5);

    const filters = [{ type: 'ThresholdFilter', level: 'error' }];
    writeFileSync(stack.path('ringlog.config.json'), JSON.stringify({ adopt: true, appenders, filters }));
    const filtered = await run(args);
    assert.deepEqual(
      filtered.file.map((line) => line.msg),
      ['broken'],
    );
    assert.doesNotMatch(JSON.stringify(filtered.sent), /took/);
  });

  test(`the documented set-up for ${name} works with the direct import`, async (t) => {
    const { stack, run } = await prepare(t, name);
    const args = ['--import', `./tracers/${name}.cjs`, 'tracers/direct.cjs', name];
    const seen = await run(args, { env: { DIRECT: 'true' } });
    stack.assertRinglog(5);
    if (name === 'otel')
      assert.deepEqual(
        seen.lines.map((line) => line.trace_id),
        IN_SPAN,
      );
    else check(seen);
  });
}
