export * from './appender.js';
export type * from './custom/contract.js';
export type { TargetReply, TargetRequest } from './pino-target.js';
export * from './probe.js';
export * from './registry.js';
export { checkStreams, collectRelayed } from './stream-relay.js';
export * from './table.js';
