import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';

const { dirname, join } = posix;
const SCRATCH = 'dist/tsc';
const REFERENCE = /(?:from |import\()['"](\.[^'"]+)\.js['"]/g;
const RE_EXPORT = /^export (?:type )?(\*|\{[^}]*\}) from '(\.[^']+)\.js';\n/gm;
const DECLARED = /^export (?:(?:declare|abstract) )*(?:const enum|\w+) (\w+)/gm;

const read = (file) => readFileSync(`${SCRATCH}/${file}`, 'utf8');
const resolve = (file, specifier) => `${join(dirname(file), specifier)}.d.ts`;
const wordsOf = (text) => text.replace(/\/\*[\s\S]*?\*\/|'[^'\n]*'|"[^"\n]*"/g, '').match(/\w+/g) ?? [];
const namesIn = (file) => [...read(file).matchAll(DECLARED)].map((match) => match[1]);

/**
 * Writes the declarations that `entries` reach. A folder's index would reach everything in it, so it keeps
 * only the lines for names that its importers mention.
 */
export function writeTypes(entries, outdir) {
  const flags = ['--declaration', '--emitDeclarationOnly', '--rootDir', '.', '--outDir', SCRATCH];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' });
  const roots = entries.map((entry) => entry.replace(/\.ts$/, '.d.ts'));
  const mentioned = new Map();
  const texts = new Map();

  function visit(file, words) {
    const known = new Set([...(mentioned.get(file) ?? []), ...words]);
    mentioned.set(file, known);
    const isIndex = /^packages\/\w+\/index\.d\.ts$/.test(file) && !roots.includes(file);
    const text = isIndex ? `${narrowed(file, known)}export {};\n` : read(file);
    if (texts.get(file) === text) return;
    texts.set(file, text);
    for (const [, specifier] of text.matchAll(REFERENCE)) visit(resolve(file, specifier), wordsOf(text));
  }

  for (const root of roots) visit(root, []);
  for (const [file, text] of texts) {
    const path = file.replace(/^packages/, outdir);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  rmSync(SCRATCH, { recursive: true });
}

function narrowed(index, wanted) {
  return read(index).replace(RE_EXPORT, (line, clause, specifier) => {
    const names = clause === '*' ? namesIn(resolve(index, specifier)) : wordsOf(clause);
    return names.some((name) => name !== 'type' && wanted.has(name)) ? line : '';
  });
}
