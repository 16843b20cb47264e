import { devNull } from 'node:os';
import { fileURLToPath } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import { FILE, NAME } from '../subject.mjs';

const WATCHER = fileURLToPath(new URL('./ringlog-watcher.cjs', import.meta.url));
const QUARTER_RING = 2 * 2 ** 20;

const rolling = { fileName: FILE, filePattern: 'app-%i.log', maxSize: '32MB' };
const APPENDER_OPTIONS = {
  Console: () => ({}),
  RollingFile: () => rolling,
  RollingRandomAccessFile: () => rolling,
  // A Socket drops what its buffer cannot hold, and a run that loses a line fails.
  Socket: ({ port }) => ({ host: '127.0.0.1', port, protocol: 'TCP', bufferSize: '1GB' }),
};

export function layoutOf({ pattern }) {
  return pattern ? { type: 'PatternLayout', pattern } : { type: 'JsonLayout' };
}

function configurationOf(spec) {
  const type = spec.appender ?? 'RandomAccessFile';
  const options = APPENDER_OPTIONS[type]?.(spec) ?? { fileName: FILE };
  const configuration = {
    appenders: { out: { type, ...options, layout: layoutOf(spec) } },
    root: { level: 'info', appenders: ['out'] },
    ...spec.settings,
  };
  if (isWatched(spec)) {
    configuration.appenders.watcher = {
      type: 'File',
      fileName: devNull,
      layout: { type: 'Custom', module: WATCHER },
    };
    configuration.loggers = { watcher: { appenders: ['watcher'], additivity: false } };
  }
  return configuration;
}

function isWatched(spec) {
  return spec.probe === 'garbage' && spec.settings?.selector !== 'sync';
}

/** Keeps the ring under half full and the drain thread busy: each stretch waits for the one before it. */
export function headroomOf(flush, { threads = 1 }, { bytes = 256 }) {
  const stretch = QUARTER_RING / bytes / threads;
  let next = stretch;
  let flushed;
  return (calls) => {
    if (calls < next) return undefined;
    next = calls + stretch;
    const earlier = flushed;
    flushed = flush();
    return earlier;
  };
}

export async function open(spec, workload) {
  const { configure, flush, getLogger, shutdown, ThreadContext } = await import('ringlog');
  if (isMainThread) configure(configurationOf(spec));
  const headroom = headroomOf(flush, spec, workload);
  const watcher = isWatched(spec) ? getLogger('watcher') : null;
  return {
    idiom: 'ringlog',
    log: getLogger(NAME),
    headroom,
    room: spec.appender === 'Socket' ? headroom : undefined,
    settle: flush,
    close: isMainThread ? shutdown : flush,
    within: (context, run) => ThreadContext.run(context, run),
    mark: watcher && (() => watcher.info('mark')),
  };
}
