require('./calls.cjs')(require('pino'));
