import { FILE, NAME } from '../subject.mjs';
import { fileStreamFlow } from './file-stream.mjs';

export async function open() {
  const { configure, dispose, getLogger, jsonLinesFormatter } = await import('@logtape/logtape');
  const { getStreamFileSink } = await import('@logtape/file');
  const category = NAME.split('.');
  await configure({
    sinks: { file: getStreamFileSink(FILE, { highWaterMark: 32_768, formatter: jsonLinesFormatter }) },
    loggers: [
      { category, lowestLevel: 'info', sinks: ['file'] },
      { category: ['logtape', 'meta'], sinks: [] },
    ],
  });
  return { idiom: 'logtape', log: getLogger(category), ...fileStreamFlow(), close: dispose };
}
