import pino, { stdTimeFunctions } from 'pino';
import calls from './calls.cjs';

calls(pino);
console.error(typeof stdTimeFunctions.isoTime, Symbol.for('pino.levelVal') in pino() ? 'ringlog' : 'pino');
