import { isMainThread } from 'node:worker_threads';
import { placeOf, withBorrowedFile } from '../appenders/index.js';
import type { AppenderSettings } from '../config/index.js';
import { Chunk, seal } from '../drain/index.js';
import type { PluginSettings } from '../plugin/index.js';
import { Kind, type RecordWriter, Section } from '../record/index.js';
import { threadToken } from '../ring/index.js';
import type { Runtime } from './runtime.js';

/** How many records carry a layout inline before the table is asked for room again. */
const RETRY_AFTER = 1024;

/** Settings that this thread has put into the shared table. All its handles with equal settings share one. */
class Definition {
  /** 0 if the table was full, so that the text travels in each record. */
  id = 0;
  users = 0;
  private misses = 0;

  constructor(
    private readonly runtime: Runtime,
    readonly section: Section,
    readonly text: string,
  ) {
    this.define();
  }

  writeTo(record: RecordWriter): void {
    if (this.id !== 0) record.wholeInteger(this.section, this.id);
    else this.writeInline(record);
  }

  send(kind: Kind, opensFiles = false): void {
    this.runtime.command(kind, (record) => this.writeTo(record), opensFiles);
  }

  private writeInline(record: RecordWriter): void {
    record.wholeText(this.section, this.text);
    // A destination that is open stays known by its text.
    if (this.section === Section.Layout && ++this.misses % RETRY_AFTER === 0) this.define();
  }

  private define(): void {
    const from = this.section === Section.Layout ? Chunk.FirstForLayouts : 0;
    this.id = this.runtime.memory.definitions.add(this.text, isMainThread ? 0 : threadToken(), from);
  }
}

/** This thread's definitions. Each goes back to the table when its last handle is closed or collected. */
export class Definitions {
  private readonly known = new Map<string, Definition>();
  private readonly collected = new FinalizationRegistry<Definition>((definition) => this.drop(definition));

  constructor(private readonly runtime: Runtime) {}

  acquire(handle: object, section: Section, settings: PluginSettings): Definition {
    const text = seal(JSON.stringify(settings));
    const definition = this.known.get(text) ?? new Definition(this.runtime, section, text);
    this.known.set(text, definition);
    definition.users++;
    this.collected.register(handle, definition, handle);
    return definition;
  }

  release(handle: object, definition: Definition): void {
    if (this.collected.unregister(handle)) this.drop(definition);
  }

  private drop(definition: Definition): void {
    if (--definition.users > 0) return;
    this.known.delete(definition.text);
    definition.send(Kind.Close);
  }
}

/** A layout outside the configuration, which a record can name in place of its destination's own. */
export class LayoutHandle {
  readonly definition: Definition;

  constructor(runtime: Runtime, settings: PluginSettings) {
    this.definition = runtime.definitions.acquire(this, Section.Layout, settings);
  }
}

/** An appender outside the configuration. A file is open from the making of its handle until that is closed or collected. */
export class Destination {
  readonly definition: Definition;
  /** Whether each call must wait for its line: Node closes a worker's descriptors, without notice, when it ends. */
  readonly needsSync: boolean;

  /** `settings.name`, if given, names it in reports. */
  constructor(
    private readonly runtime: Runtime,
    settings: AppenderSettings,
  ) {
    const place = placeOf(settings);
    const standard = place === 1 || place === 2;
    this.needsSync = !isMainThread && typeof place === 'number' && !standard;
    this.definition = runtime.definitions.acquire(this, Section.Destination, withBorrowedFile(settings));
    if (standard) runtime.checkStreams();
    // The path may name another file by now than it did for an earlier handle.
    if (this.definition.users === 1 || typeof place === 'string')
      this.definition.send(Kind.Open, place !== null && !standard);
  }

  /** Events so far go to the old file. */
  reopen(): void {
    this.definition.send(Kind.Reopen, true);
  }

  /** The handle must not be used afterwards. Events so far are still written. */
  close(): void {
    this.runtime.definitions.release(this, this.definition);
  }
}
