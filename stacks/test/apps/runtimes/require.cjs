const pino = require('pino');

require('./calls.cjs')(pino);
console.error(
  typeof pino.stdTimeFunctions.isoTime,
  Symbol.for('pino.levelVal') in pino() ? 'ringlog' : 'pino',
);
