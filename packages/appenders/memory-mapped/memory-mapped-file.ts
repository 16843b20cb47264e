import { fdatasyncSync } from 'node:fs';
import type { Layout } from '../../layouts/index.js';
import { requireNative } from '../../native/index.js';
import { option, type Values } from '../../plugin/index.js';
import type { RecordReader } from '../../record/index.js';
import { type Appender, type AppenderContext, defineAppender } from '../appender.js';
import { Checkpoint, FileWrite, Stage } from '../checkpoint.js';
import { fileMode, pathOptions } from '../file/options.js';
import { nameAtPlace, PathClaim } from '../file/path-claim.js';
import { MappedFile } from './mapped-file.js';

const options = {
  ...pathOptions,
  regionLength: option.size('How much of the file is reserved and mapped at a time. Rounded up to 64 KB.', {
    default: '32 MB',
    min: 256,
    max: 2 ** 30,
  }),
  immediateFlush: option.boolean('Force each event to the disk itself. Very much slower.', {
    default: false,
  }),
};

export const MemoryMappedFile = defineAppender({
  options,
  defaultLayout: { type: 'JsonLayout' },
  check: (values) => void fileMode(values),
  create: (values, context) => new MemoryMappedAppender(values, context),
});

/** Reserving a region on a full disk is too slow to try for every event. */
const RETRY_INTERVAL = 100;

/** The layout writes into the file's pages, so an event is with the operating system as soon as it is encoded. */
class MemoryMappedAppender implements Appender {
  private readonly layout: Layout;
  private readonly checkpoint: Checkpoint;
  private readonly claim: PathClaim;
  private readonly pending = new FileWrite();
  private file: MappedFile | null = null;
  private mustEmpty: boolean;
  private mayEndMidLine = false;
  private wrote = false;
  private failedAt = 0;

  constructor(
    private readonly values: Values<typeof options>,
    private readonly context: AppenderContext,
  ) {
    this.layout = context.layout(false);
    this.checkpoint = new Checkpoint(context.checkpoint);
    this.claim = new PathClaim(values.fileName, context, this.checkpoint);
    this.mustEmpty = !values.append && context.firstOpen;
    this.start();
  }

  append(event: RecordReader): void {
    const file = this.ready();
    if (file === null) {
      this.context.lost(1);
      return;
    }
    const start = file.position;
    try {
      this.layout.encode(event, file);
      if (this.mayEndMidLine) this.startFreshLine(file, start);
    } catch (error) {
      file.bytes.fill(0, start, Math.max(start, file.position));
      file.position = start;
      file.scrub();
      throw error;
    }
    file.scrub();
    const { pending, checkpoint } = this;
    pending.offset = file.base + start;
    pending.length = file.position - start;
    pending.last = event.position;
    checkpoint.begin(pending);
    file.commit();
    checkpoint.settle(event.position);
    this.wrote = true;
    if (this.values.immediateFlush) this.force(file);
  }

  flush(): void {
    if (!this.wrote) return;
    this.wrote = false;
    this.context.healthy();
  }

  close(): void {
    this.closeFile();
    this.claim.release();
  }

  reopen(): void {
    this.closeFile();
    this.start();
  }

  resume(): void {
    if (this.file?.closedElsewhere) this.reopen();
    else this.file?.catchUp();
  }

  tick(): void {
    this.checkpoint.tick();
    const { file } = this;
    if (file !== null && (file.closedElsewhere || !this.claim.renew() || !file.intact())) this.reopen();
  }

  recover(): number | null {
    const { checkpoint } = this;
    if (checkpoint.stage === Stage.Writing) {
      const write = checkpoint.pending();
      const file = this.file ?? this.open();
      if (file?.inode === write.inode && file.end === write.offset + write.length)
        checkpoint.settle(write.last);
    }
    return checkpoint.settled;
  }

  private start(): void {
    if (!this.values.createOnDemand) this.open();
  }

  /** The file, with room for a record; null if it cannot be had now. */
  private ready(): MappedFile | null {
    if (this.file === null && Math.abs(Date.now() - this.failedAt) >= RETRY_INTERVAL) this.open();
    try {
      this.file?.prepare();
    } catch (error) {
      this.fail(error);
    }
    return this.file;
  }

  private open(): MappedFile | null {
    const { values } = this;
    try {
      requireNative('MemoryMappedFile');
      this.file = new MappedFile(nameAtPlace(values.fileName, this.claim.take()), {
        regionLength: values.regionLength,
        mode: fileMode(values),
        binary: this.layout.binary === true,
        empty: this.mustEmpty,
      });
      this.pending.inode = this.file.inode;
      this.mustEmpty = false;
      this.mayEndMidLine = !this.layout.binary;
    } catch (error) {
      this.fail(error);
    }
    return this.file;
  }

  private fail(error: unknown): void {
    this.failedAt = Date.now();
    this.flush();
    this.context.fail(error);
    this.closeFile();
  }

  private closeFile(): void {
    const { file } = this;
    this.file = null;
    try {
      if (this.claim.renew()) file?.close();
      else file?.detach();
    } catch (error) {
      this.context.fail(error);
    }
  }

  private force(file: MappedFile): void {
    try {
      fdatasyncSync(file.fd);
    } catch (error) {
      this.wrote = false;
      this.context.fail(error);
    }
  }

  /** If the file's last line is unfinished, puts the new record's own terminator before it as well. */
  private startFreshLine(file: MappedFile, start: number): void {
    if (file.position === start) return;
    const terminator = file.bytes[file.position - 1];
    if ((terminator === 0x0a || terminator === 0) && (file.lastByte() ?? terminator) !== terminator) {
      file.openGap(start, 1);
      file.bytes[start] = terminator;
    }
    this.mayEndMidLine = false;
  }
}
