import { characterStart, type RecordReader, Tag, TRUNCATED } from '../../record/index.js';
import { defineLayout, type Layout, type Origin } from '../layout.js';
import { ByteSink, Literal } from '../sink.js';
import { syslogSeverity } from '../syslog-severity.js';
import { Char } from '../text/char.js';
import { writeErrorText } from '../text/error.js';
import { Escaper, ONE_LINE } from '../text/escaper.js';
import { writeInteger } from '../text/integer.js';
import { writeMessageBody } from '../text/message.js';
import { DateFormat } from '../time/date-format.js';
import { writeName } from './names.js';
import { checkOptions, FACILITIES, Longest, OPTIONS, type Rfc5424Options } from './options.js';
import { StructuredDataWriter } from './structured-data.js';

/** rsyslog's own limit. It takes the rest of a longer message for a new one, which logged text could forge. */
const MAX_LENGTH = 8096;

/** From the year 1 to the year 9999: the times that the grammar can hold. */
enum Time {
  Earliest = -62_135_596_800_000,
  Latest = 253_402_300_799_999,
}

/** Writes the syslog protocol's message: a header, structured data, and the text with its error. */
class Rfc5424Layout implements Layout {
  private readonly facility: number;
  private readonly timestamp = new DateFormat("yyyy-MM-dd'T'HH:mm:ss.nnnnnn'Z'", 'UTC');
  /** HOSTNAME, APP-NAME and PROCID, with the spaces around them. */
  private readonly origin: Literal;
  private readonly messageId: string;
  private readonly escaper: Escaper;
  private readonly structuredData: StructuredDataWriter;
  private readonly text = new ByteSink(4096);
  private readonly beforeText: Literal;
  private readonly ending: Literal;
  private readonly maxLength: number;

  constructor(options: Rfc5424Options, { hostname, pid }: Origin) {
    const { facility = 'LOCAL0', appName = '-', messageId = '-', newLineEscape } = options;
    const host = hostname.replace(/[^!-~]/gu, '_').slice(0, Longest.Hostname) || '-';
    this.facility = FACILITIES.indexOf(facility);
    this.origin = new Literal(` ${host} ${appName} ${pid} `);
    this.messageId = messageId;
    this.escaper =
      newLineEscape === undefined
        ? ONE_LINE
        : new Escaper({ controls: true, replacements: { '\n': newLineEscape, '\r': '\\r', '\t': '\t' } });
    this.structuredData = new StructuredDataWriter(options, this.escaper);
    this.beforeText = new Literal(options.includeBom ? ' \ufeff' : ' ');
    this.ending = new Literal(options.newLine === false ? '' : '\n');
    this.maxLength = (options.maxLength ?? MAX_LENGTH) - this.ending.length;
  }

  encode(event: RecordReader, sink: ByteSink): void {
    const limit = sink.position + this.maxLength;
    this.writeHeader(event, sink);
    this.renderText(event);
    // When both are too long, the text and the structured data each get half of the room.
    const textRoom = Math.min(this.beforeText.length + this.text.position, (limit - sink.position) >> 1);
    this.structuredData.write(event, limit - textRoom, sink);
    if (this.text.position > 0) this.writeText(limit, sink);
    sink.literal(this.ending);
  }

  private writeHeader(event: RecordReader, sink: ByteSink): void {
    sink.ascii('<');
    writeInteger(this.facility * 8 + syslogSeverity(event.level), sink);
    sink.ascii('>1 ');
    if (event.time >= Time.Earliest && event.time <= Time.Latest) this.timestamp.write(event, sink);
    else sink.byte(Char.Minus);
    sink.literal(this.origin);
    const type = event.item(event.structured, 1);
    if (event.tag(type) > Tag.Null) writeName(event, type, Longest.MessageId, sink);
    else sink.ascii(this.messageId);
    sink.byte(Char.Space);
  }

  private renderText(event: RecordReader): void {
    const { text, escaper } = this;
    text.clear();
    writeMessageBody(event, text, escaper);
    if (event.error === 0) return;
    if (text.position > 0) escaper.writeAscii(Char.LineFeed, text);
    writeErrorText(event, event.error, text, escaper);
  }

  private writeText(limit: number, sink: ByteSink): void {
    const { bytes, view, position: length } = this.text;
    sink.literal(this.beforeText);
    const room = limit - sink.position;
    sink.copy(view, 0, length <= room ? length : characterStart(bytes, room - TRUNCATED.length));
    if (length > room) sink.ascii(TRUNCATED);
  }
}

export const rfc5424Layout = defineLayout({
  options: OPTIONS,
  check: checkOptions,
  create: (options, { origin }) => new Rfc5424Layout(options, origin),
});
