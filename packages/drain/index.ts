export * from './drain.js';
export * from './drain-thread.js';
export * from './filter-context.js';
export * from './journal.js';
export * from './memory.js';
export { pluginOf } from './outlet.js';
export * from './recovery.js';
export * from './report.js';
export * from './routes.js';
