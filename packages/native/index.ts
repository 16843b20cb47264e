export * from './descriptors.js';
export * from './folder.js';
export { requireNative } from './libc.js';
export * from './mapping.js';
export * from './system.js';
