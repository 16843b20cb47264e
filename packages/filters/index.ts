export * from './filter.js';
export * from './table.js';
