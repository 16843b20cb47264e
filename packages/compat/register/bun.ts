interface Builder {
  module(name: string, load: () => { loader: 'object'; exports: object }): void;
}

/** Bun's `import` consults neither Node's loader nor its hooks. A plugin's module serves `require` as well. */
export function redirectOnBun(files: ReadonlyMap<string, string>, load: (file: string) => unknown): void {
  const { Bun } = globalThis as { Bun?: { plugin(plugin: object): void } };
  Bun?.plugin({
    name: 'ringlog',
    setup(builder: Builder) {
      for (const [name, file] of files) {
        builder.module(name, () => {
          const entry = load(file) as object;
          // `require` yields the export of this name.
          return { loader: 'object', exports: { ...entry, default: entry, 'module.exports': entry } };
        });
      }
    },
  });
}
