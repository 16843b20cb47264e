export * from './call.js';
export * from './caller.js';
export * from './context.js';
export * from './global.js';
export * from './loggers.js';
export * from './marker.js';
export * from './policy.js';
export * from './structured.js';
export type * from './types.js';
