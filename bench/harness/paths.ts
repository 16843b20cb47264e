import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Found by the package's name, which works both from the source and from bench/dist. */
export const ROOT = dirname(createRequire(import.meta.url).resolve('ringlog/package.json'));
export const BENCH = join(ROOT, 'bench');
export const OUTPUT = join(BENCH, 'output');
export const BUILT_CASES = join(BENCH, 'dist', 'case');
