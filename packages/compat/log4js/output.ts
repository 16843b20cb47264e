import { format } from 'node:util';
import type { AppenderSettings } from '../../config/index.js';
import type { Call } from '../../logger/index.js';
import { Header, Level, Section, Tag } from '../../record/index.js';
import { Destination, type Runtime } from '../../runtime/index.js';
import type { Rendering } from './layout.js';
import { ringLevelOf } from './levels.js';
import type { LoggingEvent } from './types.js';

export function messageOf(data: readonly unknown[]): string {
  return data.length === 1 && typeof data[0] === 'string' ? data[0] : format(...data);
}

/** One log4js appender that writes somewhere: a destination beside ringlog's configuration. */
export class Output {
  /** Made at the first event, so that a library's silent logger starts no thread. */
  private destination: Destination | null = null;
  private readonly keys: readonly string[];
  /** Whether each call returns only once its event is written. */
  sync = false;

  constructor(
    private readonly runtime: Runtime,
    readonly settings: AppenderSettings,
    private readonly rendering: Rendering,
  ) {
    this.keys = rendering.slots.map((_, index) => String(index));
  }

  /** `usual` is the event's data as one text. */
  write(event: LoggingEvent, usual: string): void {
    const { caller } = this.runtime;
    const { slots, message } = this.rendering;
    this.destination ??= new Destination(this.runtime, this.settings);
    const call = caller.acquire();
    if (call === null) return;
    try {
      const { record } = call;
      const level = begin(this.runtime, call, event, message ? `${message(event)}` : usual);
      this.destination.address(record);
      if (slots.length > 0 && record.section(Section.Context)) {
        const start = record.open(Tag.Object);
        for (let i = 0; i < slots.length && !record.full; i++) {
          const text = slots[i](event);
          if (text !== '') call.values.writeMember(this.keys[i], text, null);
        }
        record.close(start);
      }
      caller.gateway.publish(record, this.sync || level >= Level.Fatal);
    } finally {
      caller.release();
    }
  }

  reopen(): void {
    this.destination?.reopen();
  }

  close(): void {
    this.destination?.close();
  }
}

/** Shows `ringlog/testing` the event once, however many appenders it has. Returns true if that took it. */
export function observe(runtime: Runtime, event: LoggingEvent, message: string): boolean {
  const { caller } = runtime;
  const call = caller.acquire();
  if (call === null) return true;
  try {
    const { record, values } = call;
    begin(runtime, call, event, message);
    if (record.section(Section.Context)) values.writeFields(event.context, caller.policy.redaction);
    if (event.error && record.section(Section.Error))
      values.writeAs('err', event.error, caller.policy.redaction);
    return caller.observer?.(call.read()) === true;
  } finally {
    caller.release();
  }
}

/** Returns the record's level. */
function begin({ caller }: Runtime, call: Call, event: LoggingEvent, message: string): number {
  const level = ringLevelOf(event.level);
  const { categoryName, data } = event;
  call.begin(level, caller.interner.name(categoryName), categoryName);
  const interned = message === data[0] ? caller.interner.message(message) : 0;
  call.record.headerText(Header.Message, Section.Message, interned, message);
  return level;
}
