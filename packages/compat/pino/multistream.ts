import { Level, type RecordWriter, STANDARD_LEVELS } from '../../record/index.js';
import { DIRECT, type Direct, type Metadata, type Stream, WANTS_METADATA } from './direct.js';
import type {
  DestinationStream,
  Level as LevelName,
  MultiStreamOptions,
  MultiStreamRes,
  StreamEntry,
} from './types.js';

interface Entry {
  readonly stream: Stream;
  level: number;
  readonly id?: number;
}

/** Writes each line to those of several streams whose level it reaches. */
export function multistream<L = LevelName>(
  streams?: readonly (DestinationStream | StreamEntry<L>)[] | DestinationStream | StreamEntry<L>,
  options?: MultiStreamOptions,
): MultiStreamRes<L> {
  const result = new MultiStream(
    { ...STANDARD_LEVELS, silent: Infinity, ...options?.levels },
    Boolean(options?.dedupe),
  );
  for (const stream of Array.isArray(streams) ? streams : [streams]) result.add(stream);
  return result as unknown as MultiStreamRes<L>;
}

/** While all its streams are ring-backed, it passes records on, and no line is made on the calling thread. */
export class MultiStream implements Direct, Metadata {
  readonly [DIRECT]: Direct = this;
  readonly [WANTS_METADATA] = true;
  /** From the lowest level to the highest; among equals, the newest first. */
  streams: Entry[] = [];
  minLevel = 0;
  lastId = 0;
  declare lastLevel?: number | string;
  declare lastTime?: string;
  declare lastMsg?: unknown;
  declare lastObj?: unknown;
  declare lastLogger?: unknown;

  constructor(
    readonly streamLevels: Readonly<Record<string, number>>,
    private readonly dedupe: boolean,
  ) {}

  add(given?: (Partial<Stream> & { stream?: Stream; level?: unknown; levelVal?: unknown }) | null): this {
    if (!given) return this;
    const stream = typeof given.write === 'function' ? (given as Stream) : given.stream;
    if (!stream)
      throw new Error('stream object needs to implement either StreamEntry or DestinationStream interface');
    const level =
      typeof given.levelVal === 'number' ? given.levelVal : this.levelOf(given.level ?? Level.Info);
    if (level === undefined)
      throw new Error(`unknown level ${String(given.level)}: name it in the option levels`);
    this.streams.unshift({ stream, level, id: ++this.lastId });
    return this.sort();
  }

  remove(id: number): this {
    const index = this.streams.findIndex((entry) => entry.id === id);
    if (index < 0) return this;
    this.streams.splice(index, 1);
    return this.sort();
  }

  /** The same streams, all at one level. */
  clone(level: number | string): MultiStream {
    const copy = new MultiStream(this.streamLevels, this.dedupe);
    copy.minLevel = this.levelOf(level) ?? Infinity;
    copy.streams = this.streams.map(({ stream }) => ({ level: copy.minLevel, stream }));
    return copy;
  }

  write(data: string): void {
    const { lastTime, lastMsg, lastObj, lastLogger } = this;
    const lastLevel = this.levelOf(this.lastLevel) ?? Number.NaN;
    for (const stream of this.reachedBy(lastLevel)) {
      if (stream[WANTS_METADATA])
        Object.assign(stream, { lastLevel, lastTime, lastMsg, lastObj, lastLogger });
      stream.write(data);
    }
  }

  branchesFor(level: number): Stream[] | null {
    return this.write === MultiStream.prototype.write ? this.reachedBy(level) : null;
  }

  takesRecords(): boolean {
    const { streams } = this;
    for (let i = 0; i < streams.length; i++) if (!streams[i].stream[DIRECT]?.takesRecords()) return false;
    return this.write === MultiStream.prototype.write;
  }

  take(record: RecordWriter, level: number): void {
    const { streams } = this;
    let highest = -1;
    for (let i = 0; i < streams.length; i++) if (streams[i].level <= level) highest = i;
    for (let i = 0; i <= highest; i++) {
      const entry = streams[i];
      if (this.dedupe ? entry.level === streams[highest].level : entry.level <= level)
        entry.stream[DIRECT]?.take(record, level);
    }
  }

  emit(...args: unknown[]): void {
    for (const { stream } of this.streams) stream.emit?.(...args);
  }

  /** Waits for the ring-backed streams. pino waits for none, and the `flush` of others may take no callback. */
  flush(callback?: (error?: Error) => void): void {
    const backed = this.streams.filter(({ stream }) => stream[DIRECT] !== undefined);
    let waiting = backed.length + 1;
    let failure: Error | undefined;
    const done = (error?: Error): void => {
      failure ??= error;
      if (--waiting === 0) callback?.(failure);
    };
    for (const { stream } of backed) stream.flush?.(done);
    done();
  }

  flushSync(): void {
    for (const { stream } of this.streams) stream.flushSync?.();
  }

  end(): void {
    for (const { stream } of this.streams) {
      stream.flushSync?.();
      stream.end?.();
    }
  }

  /** With `dedupe`, a line goes only to the streams of the highest level that it reaches. */
  private reachedBy(level: number): Stream[] {
    const reached = this.streams.filter((entry) => entry.level <= level);
    const highest = reached.at(-1)?.level;
    const chosen = this.dedupe ? reached.filter((entry) => entry.level === highest).reverse() : reached;
    return chosen.map(({ stream }) => stream);
  }

  private levelOf(level: unknown): number | undefined {
    return typeof level === 'number' ? level : this.streamLevels[String(level)];
  }

  private sort(): this {
    this.streams.sort((a, b) => a.level - b.level);
    this.minLevel = this.streams[0]?.level ?? -1;
    return this;
  }
}
