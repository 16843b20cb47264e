export * from './consumer.js';
export * from './liveness.js';
export * from './lock.js';
export * from './producer.js';
export * from './ring.js';
export * from './wait-strategies.js';
