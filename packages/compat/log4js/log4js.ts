import { readFileSync } from 'node:fs';
import { runtime } from '../../runtime/index.js';
import { Appenders } from './appenders.js';
import { Categories } from './categories.js';
import { connectLogger } from './connect.js';
import { addedLayouts } from './layout.js';
import { checkCustomLevels, levels } from './levels.js';
import { CategoryLogger, type Current } from './logger.js';
import type { Output } from './output.js';
import { refuse, requireObject } from './problem.js';
import type { Configuration, Log4js, Logger } from './types.js';

/** Without a configuration log4js is silent, until a logger's level is set. */
const SILENT: Configuration = {
  appenders: { out: { type: 'stdout' } },
  categories: { default: { appenders: ['out'], level: 'off' } },
};

export function createLog4js(): Log4js {
  const current = { runtime: runtime() } as Current;
  let outputs: readonly Output[] = [];
  let configured = false;

  function reopen(): void {
    for (const output of outputs) output.reopen();
  }

  function apply({ appenders: declared, categories: named }: Configuration): void {
    const appenders = new Appenders(current.runtime, declared);
    const categories = new Categories(named, appenders);
    const files = appenders.outputs.filter((output) => output.isFile);
    for (const file of files) file.createFile();
    for (const output of outputs) output.close();
    for (const file of files) file.open();
    outputs = appenders.outputs;
    current.categories = categories;
    CategoryLogger.addLevelMethods();
    // logrotate's scripts count on this, and without a listener the signal would end the process.
    process.off('SIGHUP', reopen);
    if (files.length > 0) process.on('SIGHUP', reopen);
  }

  const log4js: Log4js = {
    configure(input) {
      const configuration = typeof input === 'string' ? readConfiguration(input) : input;
      requireObject('the configuration', configuration);
      if (configuration.levels) checkCustomLevels(configuration.levels);
      levels.addLevels(configuration.levels ?? {});
      // Workers that start from now on share this thread's ring.
      current.runtime.start();
      apply(configuration);
      configured = true;
      return log4js;
    },

    getLogger(category) {
      if (!configured && process.env.LOG4JS_CONFIG) log4js.configure(process.env.LOG4JS_CONFIG);
      else if (!configured) apply(SILENT);
      configured = true;
      const name = String(category || 'default');
      // The name takes its parent's state now, not at its first event.
      current.categories.get(name);
      return new CategoryLogger(name, current) as unknown as Logger;
    },

    isConfigured: () => configured,

    shutdown(callback = () => {}) {
      if (typeof callback !== 'function') throw new TypeError('shutdown takes a function');
      apply(SILENT);
      configured = false;
      void current.runtime.flush().then(() => process.nextTick(callback));
    },

    addLayout(name, create) {
      addedLayouts.set(name, create);
    },

    recording: () => refuse('recording', 'is not supported; capture events with ringlog/testing'),
    connectLogger,
    levels,
  };
  return log4js;
}

function readConfiguration(path: string): Configuration {
  try {
    return JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    return refuse(path, (error as Error).message);
  }
}
