import type { Values } from '../../plugin/index.js';
import type { RecordReader } from '../../record/index.js';
import { type AppenderContext, defineAppender } from '../appender.js';
import { BufferedAppender, bufferOptions, PIPE_BUF } from '../buffered.js';
import { FileWrite } from '../checkpoint.js';
import { fingerprint } from './fingerprint.js';
import { LogFile } from './log-file.js';
import { fileMode, pathOptions } from './options.js';
import { inspectLastWrite, type TornWrite } from './torn-write.js';

export function fileOptions(bufferSize: string) {
  return { ...pathOptions, ...bufferOptions(bufferSize) };
}

export type FileValues = Values<ReturnType<typeof fileOptions>>;

function definePlainFile(bufferSize: string) {
  return defineAppender({
    options: fileOptions(bufferSize),
    defaultLayout: { type: 'JsonLayout' },
    check: (values) => void fileMode(values),
    create: (values, context) => new FileAppender(values, context).start(),
  });
}

// Java has two ways to write a file and Node has one, so these differ in the size of the buffer alone.
export const File = definePlainFile('64 KB');
export const RandomAccessFile = definePlainFile('256 KB');

/** Appends each batch with one write, noting it in the checkpoint first. */
export class FileAppender extends BufferedAppender {
  /** Null until it is needed, and while it cannot be opened. */
  protected file: LogFile | null = null;
  protected readonly mode: number | undefined;
  private torn: TornWrite | null = null;
  private readonly pending = new FileWrite();
  private mustEmpty: boolean;
  private mayEndMidLine = false;

  constructor(
    private readonly values: FileValues,
    context: AppenderContext,
  ) {
    super(values, context, context.layout(false));
    this.mode = fileMode(values);
    this.mustEmpty = !values.append && context.firstOpen;
  }

  start(): this {
    if (!this.values.createOnDemand) this.tryOpen();
    return this;
  }

  override append(event: RecordReader): void {
    this.encode(event);
    if (this.torn === null || !this.mend(event)) this.accept(event);
  }

  close(): void {
    this.flush();
    this.closeFile();
  }

  reopen(): void {
    this.flush();
    this.closeFile();
    this.start();
  }

  resume(): void {
    this.torn = null;
    this.followPath();
  }

  override tick(): void {
    super.tick();
    this.followPath();
  }

  override recover(): number | null {
    try {
      this.torn = inspectLastWrite(this.checkpoint, this.values.fileName);
    } catch (error) {
      this.context.fail(error);
    }
    return super.recover();
  }

  protected get mending(): boolean {
    return this.torn !== null;
  }

  protected deliver(): void {
    const file = this.file ?? this.open();
    if (this.mayEndMidLine) this.startFreshLine(file);
    const { pending, sink } = this;
    if (file.regular) {
      pending.inode = file.inode;
      pending.offset = file.size;
      pending.length = sink.position;
      pending.last = this.last;
      fingerprint(pending, sink.view);
      this.checkpoint.begin(pending);
    }
    this.send(file.fd);
    file.size += sink.position;
  }

  protected failed(error: unknown, torn: number): void {
    if (torn > 0) this.file?.retract(this.sink.bytes.subarray(this.sent - torn, this.sent));
    // A fresh descriptor cures a stale NFS handle, and meets the next reader of a named pipe.
    this.closeFile();
    this.context.fail(error);
  }

  protected open(path = this.values.fileName): LogFile {
    const file = new LogFile(path, this.mode);
    this.file = file;
    this.writeLimit = file.pipe ? PIPE_BUF : 0;
    this.mayEndMidLine = true;
    if (this.mustEmpty) file.empty();
    this.mustEmpty = false;
    return file;
  }

  protected tryOpen(): void {
    try {
      this.open();
    } catch (error) {
      this.context.fail(error);
    }
  }

  protected closeFile(): void {
    this.file?.close();
    this.file = null;
  }

  /** Offers the record just encoded, which is alone in the sink, to the torn write. True if that took it. */
  protected mend(event: RecordReader): boolean {
    const { sink, torn } = this;
    let absorbed = false;
    this.torn = null;
    try {
      absorbed = torn?.absorb(sink.bytes.subarray(0, sink.position), event.position) === true;
      if (torn?.active) this.torn = torn;
    } catch (error) {
      this.context.fail(error);
    }
    if (absorbed) sink.clear();
    if (this.torn === null) this.followPath();
    return absorbed;
  }

  /** Notices that the file has grown, or been truncated, renamed or deleted. */
  private followPath(): void {
    if (this.file === null || this.file.refresh()) return;
    this.closeFile();
    this.start();
  }

  private startFreshLine(file: LogFile): void {
    const terminator = this.terminator();
    if (terminator >= 0 && file.endsMidLine(terminator)) {
      this.sendTerminator(file.fd);
      file.size++;
    }
    this.mayEndMidLine = false;
  }
}
