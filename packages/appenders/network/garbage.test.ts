import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { resolveAppender } from '../../config/index.js';
import { bundle, NODE } from '../../native/bundle.fixture.js';
import { HOST, httpCollector, streamCollector } from './collectors.fixture.js';

test('no network appender allocates for an event', async () => {
  const [{ port }, { endpoint }] = [await streamCollector(), await httpCollector()];
  const appenders = [
    { type: 'Socket', host: HOST, port, layout: { type: 'PatternLayout', pattern: '%m%n' } },
    { type: 'Syslog', host: HOST, port },
    { type: 'OpenTelemetry', endpoint, protocol: 'http/protobuf' },
    { type: 'OpenTelemetry', endpoint, protocol: 'http/json' },
  ].map(resolveAppender);
  const program = await bundle(new URL('garbage.fixture.ts', import.meta.url));
  // Young space must hold a whole round's garbage.
  const heap = ['--expose-gc', '--min-semi-space-size=64', '--max-semi-space-size=64'];
  const { stdout, stderr } = await promisify(execFile)(NODE, [...heap, program, JSON.stringify(appenders)]);
  expect(stderr).toBe('');
  // The smallest object takes 12 bytes; what is measured below that is the measuring itself.
  expect(JSON.parse(stdout).map((bytes) => Math.max(bytes, 2))).toEqual([2, 2, 2, 2]);
});
