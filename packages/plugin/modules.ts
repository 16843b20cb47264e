import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';

let origin: string | undefined;

/** The file that optional dependencies are resolved from. The build defines `RINGLOG_FILE`. */
export function moduleOrigin(): string {
  origin ??= (typeof RINGLOG_FILE === 'string' && RINGLOG_FILE) || join(process.cwd(), 'index.js');
  return origin;
}

/** The drain thread's code has no file, so it borrows its starter's. */
export function setModuleOrigin(file: string): void {
  origin = file;
}

/**
 * Loads a built-in module, an optional dependency or a user's file at the moment of use, out of a
 * bundler's sight. Looks beside ringlog first, then in the working folder.
 */
export function loadModule<T>(specifier: string): T {
  let load = createRequire(moduleOrigin());
  try {
    load.resolve(specifier);
  } catch {
    load = createRequire(join(process.cwd(), 'index.js'));
  }
  return load(specifier) as T;
}

/** Runs the text of an `embedded:` import and returns its exports. */
export function evaluate<T>(source: string): T {
  const module = { exports: {} };
  compileFunction(source, ['module', 'exports', 'require'])(module, module.exports, loadModule);
  return module.exports as T;
}

declare const RINGLOG_FILE: string | undefined;
