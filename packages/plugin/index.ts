export * from './modules.js';
export * from './option.js';
export * from './plugin.js';
