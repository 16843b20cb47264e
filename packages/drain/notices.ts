import {
  Header,
  Interner,
  Kind,
  Level,
  RecordReader,
  RecordWriter,
  Section,
  type StringTable,
  ValueWriter,
} from '../record/index.js';

const LARGEST_NOTICE = 1024;

/** Makes the lines in which ringlog tells the log itself what is missing from it. */
export class Notices {
  private readonly record: RecordWriter;

  constructor(private readonly strings: StringTable) {
    this.record = new RecordWriter(new Interner(strings), LARGEST_NOTICE, 2 * LARGEST_NOTICE);
  }

  /** `position` is that of the last event read, which keeps the appenders' checkpoints true. */
  make(kind: 'dropped' | 'lost', count: number, time: number, position: number): RecordReader {
    const { record } = this;
    const reason = kind === 'dropped' ? 'they could not enter the ring' : 'this appender could not write';
    record.begin(Kind.Event, Level.Warn, 0);
    record.view.setFloat64(Header.Time, time, true);
    record.headerText(Header.Logger, Section.Logger, 0, 'ringlog');
    record.headerText(Header.ThreadName, Section.ThreadName, 0, 'drain');
    record.headerText(Header.Message, Section.Message, 0, `${kind} ${count} events: ${reason}`);
    record.section(Section.Fields);
    new ValueWriter(record).writeFields({ [kind]: count }, null);
    record.finish();
    const notice = new RecordReader(this.strings, record.bytes).read(0);
    notice.position = position;
    return notice;
  }
}
