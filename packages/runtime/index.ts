export { type Recovery, recoverJournals } from '../drain/index.js';
export * from './destination.js';
export * from './runtime.js';
export type { Stats } from './stats.js';
