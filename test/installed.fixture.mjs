// Uses every entry of an installed ringlog in both formats. Run it with `--import ringlog/register`.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const layout = { type: 'PatternLayout', pattern: '%m%n' };

for (const [format, load] of Object.entries({ esm: (name) => import(name), cjs: require })) {
  const { configure, flush, getLogger } = await load('ringlog');
  const fileName = `${format}.log`;
  configure({ appenders: { out: { type: 'File', fileName, layout } } });
  getLogger().info('native');
  new (await load('ringlog/winston')).RinglogTransport().log({ level: 'info', message: 'winston' });
  await flush();
  assert.equal(readFileSync(fileName, 'utf8'), 'native\nwinston\n');

  assert.equal(typeof (await load('ringlog/http')).logRequests, 'function');

  const logs = (await load('ringlog/testing')).capture();
  (await load('pino')).pino().info('pino');
  const log = (await load('log4js')).getLogger();
  log.level = 'info';
  log.info('log4js');
  logs.stop();
  assert.deepEqual(
    logs.events.map((event) => event.message),
    ['pino', 'log4js'],
  );
}
assert.equal(require('ringlog/ringlog.schema.json').type, 'object');
console.log('ok');
