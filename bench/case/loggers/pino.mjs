import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { FILE, NAME } from '../subject.mjs';

const WATCHED_FILE = fileURLToPath(new URL('./pino-watched-file.cjs', import.meta.url));
/** As much as the worker transport buffers before it asks for a pause. */
const BACKLOG = 4 * 2 ** 20;

const MODES = {
  sync: (pino) => ({ stream: pino.destination({ dest: FILE, sync: true }), settle() {} }),

  // This stream's flush() also calls fsync, which no other logger is charged for. So settling waits only for
  // the writes under way, and up to `minLength` bytes are written after the clock has stopped.
  async(pino) {
    const stream = pino.destination({ dest: FILE, sync: false, minLength: 4096 });
    return {
      stream,
      room: () => (stream._len > BACKLOG ? once(stream, 'drain') : undefined),
      async settle() {
        if (stream.fd < 0) await once(stream, 'ready');
        while (stream._writing) await once(stream, 'drain');
      },
    };
  },

  worker(pino, { probe }) {
    const target = probe === 'garbage' ? WATCHED_FILE : 'pino/file';
    const stream = pino.transport({ target, options: { destination: FILE } });
    // pino lets the process end while it waits for the worker.
    stream.on('ready', () => stream.ref());
    return {
      stream,
      room: () => (stream.writableNeedDrain ? once(stream, 'drain') : undefined),
      settle: promisify((done) => stream.flush(done)),
      mark: () => stream.emit('message', { mark: true }),
    };
  },
};

export async function open(spec, workload) {
  const { default: pino } = await import('pino');
  const { stream, ...mode } = MODES[spec.mode](pino, spec);
  const storage = new AsyncLocalStorage();
  const options = workload.context ? { name: NAME, mixin: () => storage.getStore() } : { name: NAME };
  return {
    idiom: 'pino',
    log: pino(options, stream),
    ...mode,
    within: (context, run) => storage.run(context, run),
    async close() {
      const closed = once(stream, 'close');
      stream.end();
      await closed;
    },
  };
}
