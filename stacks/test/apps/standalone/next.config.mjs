import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../../..', import.meta.url));

export default {
  output: 'standalone',
  outputFileTracingIncludes: { '/*': ['../node_modules/{koffi,@koromix}/**'] },
  outputFileTracingRoot: root,
  turbopack: { root },
  experimental: { cpus: 1 },
};
