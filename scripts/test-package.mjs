// Installs the last commit as a user would, from its git URL and from `npm pack`, and runs it. It needs the registry.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'ringlog-package-'));
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

function installAndRun(name, specifier) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', specifier);
  cpSync(join(root, 'test/installed.fixture.mjs'), join(folder, 'main.mjs'));
  assert.equal(run(folder, process.execPath, '--import', 'ringlog/register', 'main.mjs'), 'ok\n');
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  assert.equal(run(folder, 'npx', '--no', '--', 'ringlog', '--version'), `${version}\n`);
  console.log(`installed from ${name}: ok`);
}

try {
  // A clone, because packing rebuilds dist, which other tests may be using.
  const clone = join(scratch, 'clone');
  run(scratch, 'git', 'clone', '--quiet', root, clone);
  installAndRun('git', `git+${pathToFileURL(clone)}`);
  run(clone, 'npm', 'ci', '--no-audit', '--no-fund', '--prefer-offline', '--ignore-scripts');
  run(clone, 'npm', 'pack', '--silent', '--pack-destination', scratch);
  installAndRun(
    'tarball',
    join(
      scratch,
      readdirSync(scratch).find((file) => file.endsWith('.tgz')),
    ),
  );
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
