import { FILE, NAME } from '../subject.mjs';
import { fileStreamFlow } from './file-stream.mjs';

export async function open() {
  const { createLogger, format, transports } = (await import('winston')).default;
  const log = createLogger({
    defaultMeta: { name: NAME },
    format: format.combine(format.timestamp(), format.json({ deterministic: false })),
    transports: [new transports.File({ filename: FILE })],
  });
  const flow = fileStreamFlow();
  return { idiom: 'winston', log, ...flow, close: () => flow.settle().then(() => log.close()) };
}
