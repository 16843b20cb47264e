import pino from 'pino';
import calls from './calls.cjs';

await calls(pino);
