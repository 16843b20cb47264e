import { mkdir, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compileFunction } from 'node:vm';
import { build } from 'esbuild';
import { common, embedForEsbuild } from './embed.mjs';

/** Writes the JSON Schema of configuration files, made from the plugins' option declarations. */
export async function writeSchema(path) {
  const { outputFiles } = await build({
    ...common,
    entryPoints: [fileURLToPath(new URL('../packages/config/json-schema.ts', import.meta.url))],
    format: 'cjs',
    write: false,
    plugins: [embedForEsbuild],
  });
  const module = { exports: {} };
  compileFunction(outputFiles[0].text, ['module', 'require'])(module, createRequire(import.meta.url));
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, `${JSON.stringify(module.exports.jsonSchema())}\n`);
}
