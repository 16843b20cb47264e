import { expect, test } from 'vitest';
import { Project, prelude } from './process.fixture.js';

const TRACED = `
  import { context, INVALID_SPAN_CONTEXT, trace } from '@opentelemetry/api';
  import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
  log.info('before a manager');
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  const within = (span, work) => context.with(trace.setSpanContext(context.active(), span), work);
  await Promise.all([1, 2, 3].map((n) =>
    within({ traceId: String(n).repeat(32), spanId: String(n).repeat(16), traceFlags: n & 1 }, async () => {
      await new Promise((resolve) => setTimeout(resolve, 10 - 3 * n));
      ThreadContext.run({ n }, () => log.child({ child: true }).info('inside'));
    })));
  within(INVALID_SPAN_CONTEXT, () => log.info('invalid'));
  log.info('outside');`;

test("each event carries the ids of its own task's span", async () => {
  const project = new Project();
  await project.succeed(prelude(undefined, 'openTelemetry: true') + TRACED);
  const traced = project.records().filter((record) => 'trace_id' in record);
  expect(traced.sort((a, b) => a.n - b.n)).toMatchObject(
    [1, 2, 3].map((n) => ({
      msg: 'inside',
      n,
      trace_id: String(n).repeat(32),
      span_id: String(n).repeat(16),
      trace_flags: `0${n & 1}`,
    })),
  );
  expect(project.records()).toHaveLength(6);
});

test('without the option no event does', async () => {
  const project = new Project();
  await project.succeed(prelude() + TRACED);
  expect(project.records()).toHaveLength(6);
  expect(project.read()).not.toContain('trace_id');
});
