import { APPENDERS, type AppenderDeclaration } from '../appenders/index.js';
import { FILTERS } from '../filters/index.js';
import { LAYOUTS } from '../layouts/index.js';
import { type Options, option, type Plugin } from '../plugin/index.js';

export type Family = 'appender' | 'layout' | 'filter';
export type Declaration = Pick<Plugin<Options, never, unknown>, 'options' | 'check'>;

/** The plugins that a configuration can name. */
export interface Catalog {
  typesOf(family: Family): string[];
  /** An appender's options include its layout and its filters. */
  declarationOf(family: Family, type: string): Declaration;
}

function tableOf(family: Family): Readonly<Record<string, Declaration>> {
  return { appender: APPENDERS, layout: LAYOUTS, filter: FILTERS }[family];
}

export const CATALOG: Catalog = {
  typesOf: (family) => Object.keys(tableOf(family)),
  declarationOf(family, type) {
    const plugin = tableOf(family)[type];
    if (family !== 'appender') return plugin;
    const takesLayout = (plugin as AppenderDeclaration).defaultLayout !== null;
    const options: Options = {
      ...plugin.options,
      ...(takesLayout && { layout: { kind: 'layout', doc: 'How events become bytes.' } }),
      filters: option.filters('Filters for every event that reaches this appender.'),
    };
    return { options, check: (values) => plugin.check?.(values) };
  },
};
