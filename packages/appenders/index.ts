export * from './appender.js';
export { isEcho, wakeLoggersWith } from './console/replaced-write.js';
export { writeDirectly } from './console/shared-stream.js';
export { checkStreams, collectRelayed } from './console/stream-relay.js';
export type * from './custom/contract.js';
export * from './places.js';
export * from './probe.js';
export * from './registry.js';
export * from './table.js';
