import { expect, test } from 'vitest';
import { Project, ROOT } from './process.fixture.js';

test('the example logs from its server and its pool to one file', async () => {
  const project = new Project();
  const stdout = await project.succeed(`import '${ROOT}examples/server/main.mjs';`);
  const [, id] = /INFO {2}p\.primes \[worker-\d+\] #(\S+) 9592 primes below 100000\n/.exec(stdout);
  expect(stdout).toContain(`INFO  h.server [main] #${id} request completed /100000 200\n`);
  expect(stdout).toMatch(/WARN {2}h\.server \[main\] #\S+ refused \/many: not a whole number\n/);
  expect(stdout).toMatch(/WARN {2}h\.server \[main\] #\S+ request completed \/many 400\n/);
  expect(stdout).toMatch(/Garbage collections during 1,000,000 more calls: \d+/);
  expect(project.lines('logs/example.log')).toHaveLength(6 + 1_300_000);
});
