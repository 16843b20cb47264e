import { expect, test } from 'vitest';
import { Project, ROOT } from './process.fixture.js';

test('the example logs from its server and its pool to one file', async () => {
  const project = new Project();
  const stdout = await project.succeed(`import '${ROOT}examples/server/main.mjs';`);
  expect(stdout).toMatch(/INFO {2}h\.server \[main\] #\d GET \/100 /);
  expect(stdout).toMatch(/INFO {2}p\.primes \[worker-\d+\] #\d 9592 primes below 100000 /);
  expect(stdout).toMatch(/WARN {2}h\.server \[main\] #\d refused \/many: not a whole number /);
  expect(stdout).toMatch(/Garbage collections during 1,000,000 more calls: \d+/);
  expect(project.lines('logs/example.log')).toHaveLength(9 + 1_300_000);
});
