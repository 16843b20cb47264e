export * from './appender.js';
export type * from './custom/contract.js';
export * from './probe.js';
export * from './table.js';
