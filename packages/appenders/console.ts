import { fstatSync } from 'node:fs';
import { loadModule, option, type Values } from '../plugin/index.js';
import { type AppenderContext, defineAppender } from './appender.js';
import { BufferedAppender, bufferOptions, PIPE_BUF } from './buffered.js';
import { StreamRelay } from './stream-relay.js';

const options = {
  target: option.choice('SYSTEM_OUT', 'SYSTEM_ERR')('Standard output or standard error.', {
    default: 'SYSTEM_OUT',
  }),
  fd: option.number('An open descriptor to write to, in place of `target`. It is never closed.', {
    min: 0,
    max: 2 ** 31 - 1,
  }),
  atomicWrites: option.boolean(
    'Keep writes to a pipe or socket within PIPE_BUF, so that the lines of several processes never mix.',
    { default: true },
  ),
  ...bufferOptions('64 KB'),
};

export const Console = defineAppender({
  options,
  defaultLayout: { type: 'JsonLayout' },
  create: (values, context) => new ConsoleAppender(values, context),
});

/** Writes to a descriptor that somebody else owns. `process.stdout` plays no part, unless its `write` is replaced. */
class ConsoleAppender extends BufferedAppender {
  readonly fileId: string | null;
  private readonly fd: number;
  private readonly relay: StreamRelay;
  private midLine = false;
  /** Set once the reader has gone, which for a pipe is final. */
  private brokenPipe: unknown = null;

  constructor(values: Values<typeof options>, context: AppenderContext) {
    const fd = values.fd ?? (values.target === 'SYSTEM_ERR' ? 2 : 1);
    const kind = kindOf(fd);
    super(values, context, context.layout(kind === 'terminal'));
    this.fd = fd;
    this.fileId = fileIdOf(fd);
    this.relay = new StreamRelay(fd);
    if (kind === 'pipe' && values.atomicWrites) this.writeLimit = PIPE_BUF;
  }

  close(): void {
    this.flush();
  }

  protected deliver(): void {
    if (this.relay.needed) {
      const { sink } = this;
      this.relay.send(
        this.layout.binary ? Buffer.copyBytesFrom(sink.bytes, 0, sink.position) : sink.toString(),
      );
      return;
    }
    if (this.brokenPipe !== null) throw this.brokenPipe;
    if (this.midLine) this.sendTerminator(this.fd);
    this.midLine = false;
    this.send(this.fd);
  }

  protected failed(error: unknown, torn: number): void {
    if (this.brokenPipe !== null) return;
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EPIPE' || code === 'ECONNRESET') this.brokenPipe = error;
    if (torn > 0) this.midLine = true;
    this.context.fail(error);
  }
}

function fileIdOf(fd: number): string | null {
  try {
    const { dev, ino } = fstatSync(fd);
    return `${dev}:${ino}`;
  } catch {
    return null;
  }
}

function kindOf(fd: number): 'terminal' | 'pipe' | 'other' {
  try {
    const stats = fstatSync(fd);
    if (stats.isFIFO() || stats.isSocket()) return 'pipe';
    if (stats.isFile()) return 'other';
    return loadModule<typeof import('node:tty')>('node:tty').isatty(fd) ? 'terminal' : 'other';
  } catch {
    // The first write reports what is wrong with the descriptor.
    return 'other';
  }
}
