import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { onTestFinished } from 'vitest';
import { embedForEsbuild } from '../../scripts/embed.mjs';

/** The Node that child processes run on. Set it to try another version. */
export const NODE = process.env.RINGLOG_TEST_NODE ?? process.execPath;

/** A folder that is removed after the current test. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'ringlog-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Bundles a TypeScript program for a child process, and returns its path. */
export async function bundle(entry: URL): Promise<string> {
  const outfile = join(scratchFolder(), 'program.cjs');
  await build({
    entryPoints: [fileURLToPath(entry)],
    outfile,
    bundle: true,
    platform: 'node',
    logLevel: 'error',
    plugins: [embedForEsbuild],
  });
  return outfile;
}
