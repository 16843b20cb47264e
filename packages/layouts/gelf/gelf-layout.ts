import { loadModule } from '../../plugin/index.js';
import type { RecordReader } from '../../record/index.js';
import { defineLayout, type Layout, type LayoutContext } from '../layout.js';
import { Memo, Reads } from '../memo.js';
import { examinePattern, patternLayout } from '../pattern/pattern-layout.js';
import { type ByteSink, Literal } from '../sink.js';
import { syslogSeverity } from '../syslog-severity.js';
import { Char } from '../text/char.js';
import { numberCell, writeDouble } from '../text/double.js';
import { writeErrorText } from '../text/error.js';
import { JSON_STRING } from '../text/escaper.js';
import { writeDigits, writeInteger } from '../text/integer.js';
import { writeJsonString } from '../text/json.js';
import { writeMessage } from '../text/message.js';
import { writeText } from '../text/value.js';
import { isBlank } from './blank.js';
import { GelfFields } from './fields.js';
import { checkGelfOptions, GELF_OPTIONS, type GelfOptions, isCompressed } from './options.js';

const SHORT_MESSAGE = new Literal(',"short_message":"');

/** Writes Graylog's GELF 1.1, in the order that Log4j does. */
class GelfLayout implements Layout {
  private readonly head: Memo;
  private readonly fields: GelfFields;
  private readonly fullMessage: Layout | null;
  private readonly includeStacktrace: boolean;
  private readonly end: Literal;

  constructor(options: GelfOptions, context: LayoutContext) {
    const host = options.host?.trim() || context.origin.hostname || '-';
    const start = new Literal(`{"version":"1.1","host":${JSON.stringify(host)},"timestamp":`);
    this.head = new Memo(Reads.Header, (event, sink) => writeHead(event, sink, start));
    this.fields = new GelfFields(options);
    this.includeStacktrace = options.includeStacktrace !== false;
    this.fullMessage =
      options.messagePattern === undefined
        ? null
        : patternLayout.create(
            {
              pattern: options.messagePattern,
              alwaysWriteExceptions: this.includeStacktrace,
              disableAnsi: true,
            },
            context,
          );
    this.end = new Literal(
      `"}${options.includeNullDelimiter ? '\0' : ''}${options.includeNewLineDelimiter ? '\n' : ''}`,
    );
  }

  encode(event: RecordReader, sink: ByteSink): void {
    this.head.write(event, sink);
    this.fields.write(event, sink);
    if (this.fullMessage !== null || event.error !== 0) this.writeFullMessage(event, sink);
    sink.literal(SHORT_MESSAGE);
    const start = sink.position;
    writeMessage(event, sink, JSON_STRING);
    // Graylog discards an event whose message or host is blank.
    if (isBlank(sink, start)) sink.byte(Char.Minus);
    sink.literal(this.end);
  }

  private writeFullMessage(event: RecordReader, sink: ByteSink): void {
    sink.ascii(',"full_message":"');
    const start = sink.position;
    if (this.fullMessage !== null) this.fullMessage.encode(event, sink);
    else if (this.includeStacktrace) {
      writeErrorText(event, event.error, sink);
      sink.byte(Char.LineFeed);
    } else writeText(event, event.error, sink);
    JSON_STRING.rewrite(sink, start);
    sink.byte(Char.Quote);
  }
}

function writeHead(event: RecordReader, sink: ByteSink, start: Literal): void {
  const millis = event.time > 0 && event.time <= 8.64e15 ? Math.floor(event.time) : 0;
  const seconds = Math.floor(millis / 1000);
  sink.literal(start);
  numberCell.setFloat64(0, seconds, true);
  writeDouble(numberCell, 0, sink);
  sink.byte(Char.Dot);
  writeDigits((millis - seconds * 1000) | 0, 3, sink);
  sink.ascii(',"level":');
  writeInteger(syslogSeverity(event.level), sink);
  sink.ascii(',"_thread":');
  writeJsonString(event, event.threadName, sink);
  sink.ascii(',"_logger":');
  writeJsonString(event, event.logger, sink);
}

function compressing(layout: Layout, { compressionType, compressionThreshold = 1024 }: GelfOptions): Layout {
  const zlib = loadModule<typeof import('node:zlib')>('node:zlib');
  const compress = compressionType === 'GZIP' ? zlib.gzipSync : zlib.deflateSync;
  return {
    binary: true,
    encode(event, sink) {
      const start = sink.position;
      layout.encode(event, sink);
      if (sink.position - start <= compressionThreshold) return;
      const compressed = compress(sink.bytes.subarray(start, sink.position));
      sink.position = start;
      sink.reserve(compressed.length);
      sink.position += compressed.copy(sink.bytes, start);
    },
  };
}

export const gelfLayout = defineLayout({
  options: GELF_OPTIONS,
  check: checkGelfOptions,
  needsLocation: ({ messagePattern }) =>
    messagePattern !== undefined && examinePattern('messagePattern', messagePattern).needsLocation,
  create(options, context) {
    const layout = new GelfLayout(options, context);
    return isCompressed(options) ? compressing(layout, options) : layout;
  },
});
