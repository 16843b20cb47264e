import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { common, embedForEsbuild } from './embed.mjs';
import { writeSchema } from './schema.mjs';

/** The package's entry points. Each is also listed under `exports` in package.json. */
const ENTRIES = {
  index: 'packages/api/index.ts',
};

const FORMATS = {
  esm: { type: 'module', splitting: true, define: { RINGLOG_FILE: 'import.meta.url' } },
  cjs: { type: 'commonjs', define: { RINGLOG_FILE: '__filename' } },
};

rmSync('dist', { recursive: true, force: true });
const tsc = 'node_modules/typescript/bin/tsc';
execFileSync(
  process.execPath,
  [tsc, '--declaration', '--emitDeclarationOnly', '--rootDir', '.', '--outDir', 'dist/tsc'],
  {
    stdio: 'inherit',
  },
);

for (const [format, { type, ...options }] of Object.entries(FORMATS)) {
  const outdir = `dist/${format}`;
  await build({ ...common, ...options, format, outdir, entryPoints: ENTRIES, plugins: [embedForEsbuild] });
  writeFileSync(`${outdir}/package.json`, `${JSON.stringify({ type })}\n`);
  cpSync('dist/tsc/packages', `${outdir}/types`, { recursive: true });
}
rmSync('dist/tsc', { recursive: true });
await writeSchema('dist/ringlog.schema.json');
