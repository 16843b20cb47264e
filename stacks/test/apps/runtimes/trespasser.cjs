// A transport that notes whether its thread may write outside out/.
const { createWriteStream, writeFileSync } = require('node:fs');

module.exports = () => {
  writeFileSync('out/transport.txt', String(process.permission?.has('fs.write', 'forbidden')));
  return createWriteStream('out/transport.log');
};
