export * from './appender.js';
export * from './probe.js';
export * from './table.js';
