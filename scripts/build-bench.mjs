// Strips the types from bench/ into bench/dist, one file at a time. Bundling would change what the cases measure:
// it turns top-level constants into variables, and it would load every logger into every case.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const common = {
  absWorkingDir: fileURLToPath(new URL('../bench', import.meta.url)),
  outbase: '.',
  outdir: 'dist',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
};

const modules = ['case', 'harness', 'report', 'suites'].map((folder) => `${folder}/**/*.ts`);
await build({ ...common, entryPoints: ['main.ts', ...modules], format: 'esm' });
await build({ ...common, entryPoints: ['case/**/*.cts'], format: 'cjs', outExtension: { '.js': '.cjs' } });
