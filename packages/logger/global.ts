import { FORMAT_VERSION } from '../drain/index.js';

/** One value for each thread, whichever copy of the package asks: ESM, CommonJS or a duplicate. */
export function perThread<T>(name: string, create: () => T): T {
  const key = Symbol.for(`ringlog.${FORMAT_VERSION}.${name}`);
  if (!(key in globalThis)) Object.defineProperty(globalThis, key, { value: create() });
  return (globalThis as Record<symbol, unknown>)[key] as T;
}
