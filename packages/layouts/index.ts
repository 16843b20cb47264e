export * from './layout.js';
export * from './sink.js';
