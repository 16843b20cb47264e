import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { readClock } from '../clock.mjs';
import { FILE, NAME } from '../subject.mjs';
import { layoutOf } from './ringlog.mjs';

/** The size of a RandomAccessFile's buffer. */
const BLOCK = 256 * 1024;

const idle = { writes: false, settle() {}, close() {} };

const FLOORS = {
  empty: () => ({ ...idle, call() {} }),
  clock: () => ({ ...idle, call: readClock }),

  /** ringlog's own lines, made beforehand, and written a block at a time. */
  async write(spec, workload) {
    const { block, ends } = await sampleBlock(spec, workload);
    const fd = openSync(FILE, 'a');
    const burst = ends.length - 1;
    let held = 0;
    const settle = () => {
      writeSync(fd, block, 0, ends[held]);
      held = 0;
    };
    const call = () => {
      if (++held === burst) settle();
    };
    return { call, burst, settle, close: () => closeSync(fd) };
  },
};

/** `ends[n]` is the length of the first n calls' lines. */
async function sampleBlock(spec, workload) {
  const { configure, getLogger, shutdown, ThreadContext } = await import('ringlog');
  const out = { type: 'File', fileName: 'sample', layout: layoutOf(spec) };
  configure({ selector: 'sync', appenders: { out } });
  const call = workload.ringlog(getLogger(NAME));
  const sample = () => {
    for (let i = 0; i < 256; i++) call(i);
  };
  if (workload.context) ThreadContext.run(workload.context, sample);
  else sample();
  await shutdown();
  const block = Buffer.alloc(BLOCK, readFileSync('sample'));
  const ends = [0];
  for (let at = block.indexOf(10); at >= 0; at = block.indexOf(10, at + 1)) ends.push(at + 1);
  return { block, ends };
}

export function open(spec, workload) {
  return FLOORS[spec.mode](spec, workload);
}
