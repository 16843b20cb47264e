require('../witness.cjs');
const { appendFileSync } = require('node:fs');

const log = require('pino')().child({ instance: process.env.NODE_APP_INSTANCE });
for (let n = 0; n < 200; n++) log.info({ n }, 'started');
process.on('SIGINT', () => {
  log.info('stopping');
  // A cluster worker's output reaches PM2 as messages, which need the event loop.
  log.flush(() => setTimeout(() => process.exit(), 300));
});
setInterval(() => {}, 1000);
appendFileSync('ready', '.');
