import type { AppenderSettings } from '../config/index.js';
import { pluginOf, seal } from '../drain/index.js';
import { Kind, type RecordWriter, Section, Tag } from '../record/index.js';
import type { Runtime } from './runtime.js';

/**
 * An appender outside the configuration, as each `pino(destination)` has. Every record for it carries its
 * settings, interned, so any drainer can open it on sight and no table of destinations has to be shared.
 */
export class Destination {
  private readonly sealed: string;
  private readonly interned: number;

  /** Equal settings mean one appender. `settings.name`, if given, names it in reports. */
  constructor(
    private readonly runtime: Runtime,
    settings: AppenderSettings,
  ) {
    runtime.caller.catchUp();
    runtime.checkStreams();
    this.sealed = seal(JSON.stringify(settings));
    this.interned = runtime.caller.interner.table.intern(this.sealed);
    if (pluginOf(settings)?.threaded) runtime.requireThread();
  }

  /** Sends the record that is being written here. */
  address(record: RecordWriter): void {
    if (this.interned !== 0 && record.section(Section.Destination))
      record.integer(Tag.Interned, this.interned);
    else record.wholeText(Section.Destination, this.sealed);
  }

  reopen(): void {
    this.runtime.command(Kind.Reopen, (record) => this.address(record));
  }

  /** A later event opens it again. */
  close(): void {
    this.runtime.command(Kind.Close, (record) => this.address(record));
  }
}
