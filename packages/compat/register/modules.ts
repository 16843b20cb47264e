import Module from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isMainThread, parentPort } from 'node:worker_threads';
import { moduleOrigin } from '../../plugin/index.js';

const PACKAGES = ['pino', 'log4js'];

type Resolve = (specifier: string, context: { conditions: Iterable<string> }) => unknown;

/** What Node's types leave out, or have only from version 22 on. */
interface Loader {
  _resolveFilename(request: string, ...rest: unknown[]): string;
  registerHooks?(hooks: { resolve(...args: [...Parameters<Resolve>, Resolve]): unknown }): void;
}

/** Makes the names of `PACKAGES` resolve to ringlog's entries of those names, for `require` and `import`. */
export function redirectModules(): void {
  const loader = Module as unknown as Loader;
  const origin = moduleOrigin();
  const dist = join(dirname(origin.startsWith('file:') ? fileURLToPath(origin) : origin), '..');
  const files = new Map(PACKAGES.map((name) => [name, join(dist, 'cjs', `${name}.js`)]));
  const urls = new Map(PACKAGES.map((name) => [name, pathToFileURL(join(dist, 'esm', `${name}.js`)).href]));

  const { _resolveFilename } = loader;
  loader._resolveFilename = function (request, ...rest) {
    return _resolveFilename.call(this, files.get(request) ?? request, ...rest);
  };

  if (loader.registerHooks !== undefined) {
    loader.registerHooks({
      resolve(specifier, context, next) {
        const imported = urls.has(specifier) && [...context.conditions].includes('import');
        return next(imported ? (urls.get(specifier) as string) : specifier, context);
      },
    });
  } else if (isMainThread || parentPort !== null) {
    // Before Node 22.15 hooks run on a thread of their own. That has no parent port, and runs `--require` too.
    const hooks = `const urls = new Map(${JSON.stringify([...urls])});
      export const resolve = (specifier, context, next) => next(urls.get(specifier) ?? specifier, context);`;
    Module.register(`data:text/javascript,${encodeURIComponent(hooks)}`);
  }
}
