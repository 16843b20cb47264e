import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';

const { dirname, join } = posix;
const SCRATCH = 'dist/tsc';

/** tsc starts each top-level statement at the margin, after its comment. */
const STATEMENT = /^(?:\/\*\*[\s\S]*?\*\/\n)?(\w.*\n(?:[ }\])>].*\n)*)/gm;
const LIST = /^(?:import|export) (?:type )?\{([^}]*)\}(?: from '(.+)')?;$/m;
const STAR = /^export (?:type )?\* from '(.+)';/;
const RE_EXPORT = /^export (?:type )?[{*]/;
const WHOLE_IMPORT = /^import (?:type )?(?:\* as )?(\w+) from '(.+)';/;
const DECLARATION = /^(?:(?:export|declare|abstract|const(?= enum)) )*\w+ (\w+)/;
const INLINE_IMPORT = /import\(['"](.+?)['"]\)(?:\.(\w+))?/g;
/** Stands for every name of a file. */
const ALL = '*';

const wordsOf = (code) => code.replace(/\/\*[\s\S]*?\*\/|'[^'\n]*'|"[^"\n]*"/g, '').match(/\w+/g);

/** Writes the declarations that `entries` reach, and none of the internals that stand beside them. */
export function writeTypes(entries, outdir) {
  const flags = ['--declaration', '--emitDeclarationOnly', '--rootDir', '.', '--outDir', SCRATCH];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' });
  const files = new Map();
  for (const entry of entries) {
    const file = DeclarationFile.at(entry.replace(/\.ts$/, '.d.ts'), files);
    file.keep(ALL);
    // What an entry adds to Node's types, with `declare module`, reads as a declaration of this name.
    file.use('module');
  }
  for (const file of files.values()) {
    const text = file.toString();
    const path = file.path.replace(/^packages/, outdir);
    if (text === '' && !file.wanted.has(ALL)) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `${text}export {};\n`);
  }
  rmSync(SCRATCH, { recursive: true });
}

class DeclarationFile {
  /** Whether this file has each name that was asked for. */
  wanted = new Map();
  used = new Set();

  static at(path, files) {
    if (!files.has(path)) files.set(path, new DeclarationFile(path, files));
    return files.get(path);
  }

  constructor(path, files) {
    this.path = path;
    this.files = files;
    const matches = readFileSync(`${SCRATCH}/${path}`, 'utf8').matchAll(STATEMENT);
    this.statements = Array.from(matches, ([text, code]) => ({ text, code, kept: new Set() }));
  }

  /** Keeps what exports `name`, and what that needs. Returns whether there is such a thing. */
  keep(name) {
    if (!this.wanted.has(name)) {
      this.wanted.set(name, true);
      const found = this.statements.filter((one) => one.code.startsWith('export') && this.keepIn(one, name));
      this.wanted.set(name, found.length > 0);
    }
    return this.wanted.get(name);
  }

  /** The same for a name that is used inside this file. */
  use(name) {
    if (this.used.has(name)) return;
    this.used.add(name);
    for (const statement of this.statements)
      if (!RE_EXPORT.test(statement.code)) this.keepIn(statement, name);
  }

  keepIn({ code, kept }, name) {
    const matches = (declared) => declared === name || name === ALL;
    const [, items, from] = code.indexOf('\n') === code.length - 1 ? (LIST.exec(code) ?? []) : [];
    if (items !== undefined) {
      const found = items.split(/,\s*/).filter((item) => item.trim() && matches(wordsOf(item).at(-1)));
      for (const item of found) {
        kept.add(item.trim());
        const original = wordsOf(item).find((word) => word !== 'type');
        if (from === undefined) this.use(original);
        else this.neighbour(from)?.keep(original);
      }
      return found.length > 0;
    }
    if (STAR.test(code)) return this.neighbour(STAR.exec(code)[1]).keep(name) && kept.add(ALL);
    const [, declared, whole] = WHOLE_IMPORT.exec(code) ?? DECLARATION.exec(code);
    if (!matches(declared)) return false;
    kept.add(ALL);
    if (whole !== undefined) this.neighbour(whole)?.keep(ALL);
    for (const [, specifier, member] of code.matchAll(INLINE_IMPORT))
      this.neighbour(specifier)?.keep(member ?? ALL);
    for (const word of wordsOf(code)) this.use(word);
    return true;
  }

  /** Undefined for a package. */
  neighbour(specifier) {
    if (!specifier.startsWith('.')) return undefined;
    return DeclarationFile.at(join(dirname(this.path), specifier.replace(/\.js$/, '.d.ts')), this.files);
  }

  toString() {
    return this.statements
      .filter(({ kept }) => kept.size > 0)
      .map(({ text, code, kept }) =>
        kept.has(ALL) ? text : code.replace(/\{.*\}/, `{ ${[...kept].join(', ')} }`),
      )
      .join('');
  }
}
