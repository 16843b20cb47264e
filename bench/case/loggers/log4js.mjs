import { promisify } from 'node:util';
import { FILE, NAME } from '../subject.mjs';
import { fileStreamFlow } from './file-stream.mjs';

export async function open() {
  const { default: log4js } = await import('log4js');
  log4js.configure({
    appenders: { out: { type: 'file', filename: FILE } },
    categories: { default: { appenders: ['out'], level: 'info' } },
    disableClustering: true,
  });
  // It makes one write a line, so a long stretch would take seconds to settle.
  const flow = fileStreamFlow(2000);
  return { idiom: 'log4js', log: log4js.getLogger(NAME), ...flow, close: promisify(log4js.shutdown) };
}
