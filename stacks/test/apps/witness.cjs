// Notes at exit who did the logging. Real pino cannot work without its lib/proto.js.
const { appendFileSync } = require('node:fs');

process.on('exit', () => {
  const realPino = Object.keys(require.cache).some((file) => file.endsWith('/pino/lib/proto.js'));
  const { published } = require('ringlog').stats();
  appendFileSync(`${__dirname}/witness.json`, `${JSON.stringify({ realPino, published })}\n`);
});
