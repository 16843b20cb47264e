// Logs through each interface into out/, and tries what the permission model must refuse.
import log4js from 'log4js';
import pino from 'pino';
import { configure, getLogger } from 'ringlog';

const rolling = (name, folder) => ({
  type: 'RollingFile',
  fileName: `out/${name}.log`,
  filePattern: `${folder}/${name}-%i.log.gz`,
  maxSize: '8kb',
});

function attempt(action) {
  try {
    return action();
  } catch (error) {
    console.error(`refused: ${error.message}`);
  }
}

attempt(() => configure({ ring: { journal: 'out/journal' } }));
attempt(() => configure({ appenders: { out: { type: 'File', fileName: 'forbidden/app.log' } } }));
configure({ appenders: { kept: rolling('native', 'out'), astray: rolling('astray', 'forbidden') } });
log4js.configure({
  appenders: { out: { type: 'file', filename: 'out/log4js.log' } },
  categories: { default: { appenders: ['out'], level: 'info' } },
});
const loggers = [getLogger(), log4js.getLogger(), pino(), pino(pino.destination('out/pino.log'))];
for (let i = 0; i < 200; i++) for (const log of loggers) log.info(`event ${i}`);
attempt(() => pino({ transport: { target: './trespasser.cjs' } }).info('a'));
