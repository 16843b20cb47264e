import Module, { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isMainThread, parentPort } from 'node:worker_threads';
import { moduleOrigin } from '../../plugin/index.js';
import { redirectOnBun } from './bun.js';
import { reportRealPino } from './real-pino.js';

const PACKAGES = ['pino', 'log4js'];

/** The path or URL of an installed package's main file. One of the two groups is the package's name. */
const MAIN_FILE = /[\\/]node_modules[\\/](?:(pino)[\\/]pino|(log4js)[\\/]lib[\\/]log4js)\.js(?:\?|$)/;

/** Tracers know pino by its files, so an installed one keeps them. log4js's main file has no named exports. */
const KEPT_FILE = /[\\/]node_modules[\\/]pino[\\/]pino\.js(?:\?|$)/;

type Resolve = (specifier: string, context: { conditions: Iterable<string> }) => { url: string };

/** What Node's types leave out, or have only from version 22 on. */
interface Loader {
  _cache: Record<string, Module>;
  _resolveFilename(request: string, ...rest: unknown[]): string;
  prototype: { load(this: Module, file: string): void };
  registerHooks?(hooks: { resolve(...args: [...Parameters<Resolve>, Resolve]): unknown }): void;
}

const loader = Module as unknown as Loader;

/** Puts ringlog's entries in the place of `PACKAGES`, for `require` and `import`. */
export function redirectModules(): void {
  const origin = moduleOrigin();
  const dist = join(dirname(origin.startsWith('file:') ? fileURLToPath(origin) : origin), '..');
  const files = new Map(PACKAGES.map((name) => [name, join(dist, 'cjs', `${name}.js`)]));
  replaceExports(files, createRequire(origin));
  redirectOnBun(files, createRequire(origin));
  redirectRequire(files);
  redirectImport(
    new Map(PACKAGES.map((name) => [name, pathToFileURL(join(dist, 'esm', `${name}.js`)).href])),
  );
}

/** An installed package's main file is not run, and exports ringlog's entry, under whatever name it was asked for. */
function replaceExports(files: ReadonlyMap<string, string>, load: (file: string) => unknown): void {
  const original = loader.prototype.load;
  loader.prototype.load = function (file) {
    const match = MAIN_FILE.exec(file);
    if (match === null) return original.call(this, file);
    const exports = load(files.get(match[1] ?? match[2]) as string);
    Object.assign(this, { filename: file, exports, loaded: true });
  };
  for (const file of Object.keys(loader._cache).filter((each) => KEPT_FILE.test(each))) {
    if (isMainThread) reportRealPino('it was loaded before ringlog/register, so name that first');
    delete loader._cache[file];
  }
}

function redirectRequire(files: ReadonlyMap<string, string>): void {
  const { _resolveFilename } = loader;
  loader._resolveFilename = function (request, ...rest) {
    const resolve = (name: string): string => _resolveFilename.call(this, name, ...rest);
    const own = files.get(request);
    if (own === undefined) return resolve(request);
    return keptFile(() => resolve(request)) ?? resolve(own);
  };
}

function redirectImport(urls: ReadonlyMap<string, string>): void {
  // The thread that runs asynchronous hooks has no parent port. It runs `--require` too, and hooks there break others.
  if (!isMainThread && parentPort === null) return;
  if (loader.registerHooks !== undefined) {
    loader.registerHooks({
      resolve(specifier, context, next) {
        const own = urls.get(specifier);
        if (own === undefined || ![...context.conditions].includes('import')) return next(specifier, context);
        try {
          const installed = next(specifier, context);
          if (KEPT_FILE.test(installed.url)) return installed;
        } catch {
          // The package need not be installed.
        }
        return next(own, context);
      },
    });
  } else if (mayStartThreads()) {
    // Before Node 22.15 hooks need a thread, and before 20.6 there are none. An installed package is replaced all the same.
    const hooks = `const urls = new Map(${JSON.stringify([...urls])});
      export async function resolve(specifier, context, next) {
        if (!urls.has(specifier)) return next(specifier, context);
        const installed = await next(specifier, context).catch(() => null);
        return ${KEPT_FILE}.test(installed?.url) ? installed : next(urls.get(specifier), context);
      }`;
    Module.register?.(`data:text/javascript,${encodeURIComponent(hooks)}`);
  }
}

function keptFile(resolve: () => string): string | null {
  try {
    const file = resolve();
    return KEPT_FILE.test(file) ? file : null;
  } catch {
    // The package need not be installed.
    return null;
  }
}

function mayStartThreads(): boolean {
  return (process as Partial<NodeJS.Process>).permission?.has('worker') !== false;
}
