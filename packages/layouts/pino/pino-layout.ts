import type { RecordReader, Value } from '../../record/index.js';
import { jsonLayout } from '../json-layout.js';
import { defineLayout, type Layout } from '../layout.js';
import type { ByteSink } from '../sink.js';
import { PLAIN } from '../text/escaper.js';
import { PinoLine } from './line.js';

const MOST_STYLES = 1024;

const VERBATIM: Layout = { encode: (event, sink) => PLAIN.writeString(event, event.message, sink) };

/**
 * The layout of every destination of `ringlog/pino`. Loggers with different options share a destination, so
 * each record says how it is written, in place of a logger's name: with a `PinoStyle` as JSON, or with an
 * empty text for a finished line. Any other name marks one of ringlog's own notices.
 */
class PinoLayout implements Layout {
  private readonly known = new Map<Value | string, Layout>();
  private lastStyle: Value = 0;
  private last: Layout = VERBATIM;

  constructor(private readonly notices: Layout) {}

  encode(event: RecordReader, sink: ByteSink): void {
    if (event.logger !== this.lastStyle) this.choose(event);
    this.last.encode(event, sink);
  }

  private choose(event: RecordReader): void {
    const { logger } = event;
    const key = logger < 0 ? logger : event.text(logger).toString();
    let layout = this.known.get(key);
    if (layout === undefined) {
      layout = this.create(event.text(logger).toString());
      if (this.known.size >= MOST_STYLES) this.known.clear();
      this.known.set(key, layout);
    }
    this.last = layout;
    // A text that is not interned has no lasting number, and no value lies at offset 1.
    this.lastStyle = logger < 0 ? logger : 1;
  }

  private create(style: string): Layout {
    if (style === '') return VERBATIM;
    return style.startsWith('{') ? new PinoLine(JSON.parse(style)) : this.notices;
  }
}

export const pinoLayout = defineLayout({
  options: {},
  create: (_, context) => new PinoLayout(jsonLayout.create({ bigIntAsString: false }, context)),
});
