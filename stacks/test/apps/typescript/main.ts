import pino from 'ringlog/pino';

pino({ base: null, timestamp: false, transport: { target: './target.ts' } }).info('typed');
