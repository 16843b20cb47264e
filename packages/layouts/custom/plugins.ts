import { createRequire } from 'node:module';
import { loadModule, moduleOrigin, OptionError, option } from '../../plugin/index.js';
import { describeThrown, type Levels } from '../../record/index.js';
import { defineLayout } from '../layout.js';
import { type EventWriter, Reads } from '../memo.js';
import { type ConverterFactory, converter } from '../pattern/converter.js';
import { ONE_LINE } from '../text/escaper.js';
import type { Encoder } from './contract.js';
import { SinkDestination } from './destination.js';
import { LogEventView } from './event-view.js';

/** Throws an `OptionError` unless the module exists. It does not run the module. */
export function checkModule(optionName: string, module: string): void {
  try {
    createRequire(moduleOrigin()).resolve(module);
  } catch {
    throw new OptionError(optionName, `cannot find the module ${module}`);
  }
}

/** The function that a user's module exports, by default or as `module.exports`. */
export function loadFactory<Product>(module: string): (options: unknown) => Product {
  let exported: { default?: unknown } | undefined;
  try {
    exported = loadModule(module);
  } catch (cause) {
    const { code, message } = Object(cause) as NodeJS.ErrnoException;
    const needsImport = code === 'ERR_REQUIRE_ESM' || code === 'ERR_REQUIRE_ASYNC_MODULE';
    const reason = needsImport
      ? 'write it as CommonJS (.cjs), or as an ES module without top-level await on Node 20.19, 22.12 or later'
      : (message ?? cause);
    throw new Error(`cannot load ${module}: ${reason}`, { cause });
  }
  const factory = typeof exported === 'function' ? exported : exported?.default;
  if (typeof factory !== 'function') throw new Error(`${module} must export a function as its default`);
  return factory as (options: unknown) => Product;
}

/** An encoder that throws leaves nothing in the sink. */
function adapt(module: string, options: unknown, levels: Levels): EventWriter {
  const encoder = loadFactory<Encoder | undefined>(module)(options);
  if (typeof encoder?.encode !== 'function')
    throw new Error(`the function in ${module} must return an object with an encode method`);
  const view = new LogEventView(levels);
  const destination = new SinkDestination();
  return (event, sink) => {
    const start = sink.position;
    try {
      encoder.encode(view.of(event), destination.of(sink));
    } catch (error) {
      sink.position = start;
      throw error;
    }
  };
}

/** A converter that throws spoils only its own part of the line. */
export function customConverter(module: string): ConverterFactory {
  return (options, { levels }) => {
    const write = adapt(module, options, levels);
    return converter(Reads.Anything, (event, sink) => {
      const start = sink.position;
      try {
        write(event, sink);
      } catch (thrown) {
        sink.text(describeThrown(thrown));
        ONE_LINE.rewrite(sink, start);
      }
    });
  };
}

export const customLayout = defineLayout({
  options: {
    module: option.path('A module that exports an encoder factory.', { required: true }),
    options: option.json('What the factory receives.', { secret: true }),
    binary: option.boolean('True if the encoder writes bytes that are not UTF-8 text.'),
  },
  check: ({ module }) => checkModule('module', module),
  create: ({ module, options = {}, binary }, { levels }) => ({
    encode: adapt(module, options, levels),
    binary,
  }),
});
