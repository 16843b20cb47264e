export { resolveAppender } from './check.js';
export type * from './configuration.js';
export { consoleInPlaceOf, defaultAppender, defaultSettings, withDescriptorResolved } from './defaults.js';
export { describeSettings } from './describe.js';
export { ConfigurationError } from './error.js';
export { loadConfiguration } from './load.js';
export { probeAppenders } from './probe.js';
export * from './settings.js';
export { watchConfiguration } from './watch.js';
