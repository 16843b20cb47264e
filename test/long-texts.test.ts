import { chmodSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Project, prelude } from './process.fixture.js';

/** Twice what makes a thread load the WebAssembly. */
const EVENTS = 4000;
const TEXT = `${'a "quoted" café\n'.repeat(100)}\u2028${'x'.repeat(300)}`;
const LOG = `for (let i = 0; i < ${EVENTS}; i++) log.info('{} {}', i, ${JSON.stringify(TEXT)});`;

function expectWholeLog(project) {
  const messages = project.records().map(({ msg }) => msg);
  expect([messages.length, messages.findIndex((msg, i) => msg !== `${i} ${TEXT}`)]).toEqual([EVENTS, -1]);
}

test.each([
  ['on the drain thread', '', []],
  ['with a small ring and a journal', `ring: { size: '64KB', journal: 'journals' }`, []],
  ['on a host without WebAssembly', '', ['--jitless']],
])('long texts are written whole %s', async (_, more, execArgv) => {
  const project = new Project();
  const { code, stderr } = await project.run(`${prelude(undefined, more)} ${LOG}`, { execArgv });
  expect([code, stderr.includes('ringlog')], stderr).toEqual([0, false]);
  expectWholeLog(project);
});

/** Prints how many instances were asked for and how many were made, after one long text and after many. */
const COUNTING = `${prelude(undefined, `selector: 'sync'`)}
  const counts = [0, 0];
  WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
    construct(Instance, parameters) {
      counts[0]++;
      const instance = new Instance(...parameters);
      counts[1]++;
      return instance;
    },
  });
  ${LOG.replace(');', `), (i === 0 || i === ${EVENTS - 1}) && console.log(counts.join());`)}`;

test('the WebAssembly is loaded once, and only after many long texts', async () => {
  const project = new Project();
  expect(await project.succeed(COUNTING)).toBe('0,0\n1,1\n');
  expectWholeLog(project);
});

test.runIf(process.platform === 'linux')(
  'a limit on the address space costs no line, and no second try',
  async () => {
    const project = new Project();
    const node = project.write('limited', `#!/bin/sh\nulimit -v 4000000\nexec '${process.execPath}' "$@"\n`);
    chmodSync(node, 0o755);
    // Whether V8 can do with less than its usual reservation depends on its version.
    expect(await project.succeed(COUNTING, { node })).toMatch(/^0,0\n1,[01]\n$/);
    expectWholeLog(project);
  },
);
