import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { fileWith } from './config.fixture.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

test('the Configuration type accepts good options and refuses bad ones', () => {
  const project = {
    extends: join(root, 'tsconfig.json'),
    compilerOptions: { noEmit: true, typeRoots: [join(root, 'node_modules/@types')] },
    include: [join(root, 'packages/**/*.d.ts')],
    files: [join(root, 'packages/config/types.fixture.ts')],
  };
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const run = spawnSync(process.execPath, [tsc, '-p', fileWith('tsconfig.json', JSON.stringify(project))]);
  expect(`${run.stdout}${run.stderr}`).toBe('');
  expect(run.status).toBe(0);
});
