import { type RecordReader, Tag } from '../record/index.js';
import { defineLayout, type Layout } from './layout.js';
import { Memo, Reads } from './memo.js';
import { type ByteSink, Literal } from './sink.js';
import { Char } from './text/char.js';
import { numberCell, writeDouble } from './text/double.js';
import { JSON_STRING, PLAIN } from './text/escaper.js';
import { isRepeatedByField } from './text/field-list.js';
import { isOmitted, writeJson, writeMembers } from './text/json.js';
import { ANY_KEY } from './text/keys.js';
import { writePrintf } from './text/printf.js';
import { writeIsoDate } from './time/iso.js';

/** The parts that all lines of one logger have in common, which the logger has rendered as JSON text. */
export interface LineStyle {
  /** How the line of a level starts, where that is not as in `{"level":30`. */
  readonly levels: Readonly<Record<number, string>>;
  /** With `given`, the record's first parameter is the text that a timestamp function returned. */
  readonly time: TimeForm | 'none' | 'given';
  /** JSON members, each after a comma. */
  readonly base: string;
  readonly messageKey: string;
  readonly crlf: boolean;
}

type TimeForm = 'epoch' | 'unix' | 'iso';

/** Shared by all styles, because a program may have thousands. */
const TIMES: Partial<Record<LineStyle['time'], Memo>> = Object.fromEntries(
  (['epoch', 'unix', 'iso'] as const).map((form) => [
    form,
    new Memo(Reads.Millisecond, (event, sink) => writeTime(event, form, sink)),
  ]),
);

/** Writes JSON lines in one style. Messages have printf placeholders, and a key that repeats is written each time. */
export class PrerenderedLayout implements Layout {
  private readonly levels = new Map<number, Literal>();
  private readonly time: Memo | null;
  private readonly base: Literal;
  private readonly valueStart: Literal;
  private readonly textStart: Literal;
  private readonly textEnd: Literal;
  private readonly end: Literal;
  private readonly firstParameter: number;
  /** Whether some level has no member to precede the first comma. */
  private readonly mayStartEmpty: boolean;
  private level = 0;
  private levelStart: Literal;

  constructor(private readonly style: LineStyle) {
    const end = style.crlf ? '}\r\n' : '}\n';
    const key = `,${JSON.stringify(style.messageKey)}:`;
    this.time = TIMES[style.time] ?? null;
    this.base = new Literal(style.base);
    this.valueStart = new Literal(key);
    this.textStart = new Literal(`${key}"`);
    this.textEnd = new Literal(`"${end}`);
    this.end = new Literal(end);
    this.firstParameter = style.time === 'given' ? 1 : 0;
    this.mayStartEmpty = Object.values(style.levels).includes('{');
    this.levelStart = this.startOf(0);
  }

  encode(event: RecordReader, sink: ByteSink): void {
    const start = sink.position;
    sink.literal(event.level === this.level ? this.levelStart : this.startOf(event.level));
    if (this.time !== null) this.time.write(event, sink);
    else if (this.firstParameter !== 0) PLAIN.writeString(event, event.parameters[0], sink);
    sink.literal(this.base);
    if ((event.fieldGroupCount | event.context) !== 0) writeAllMembers(event, sink);
    if (event.tag(event.message) === Tag.String) {
      sink.literal(this.textStart);
      writePrintf(event, this.firstParameter, sink, JSON_STRING);
      sink.literal(this.textEnd);
    } else this.endWithoutText(event, sink);
    if (this.mayStartEmpty && sink.bytes[start + 1] === Char.Comma)
      sink.bytes.copyWithin(start + 1, start + 2, sink.position--);
  }

  private startOf(level: number): Literal {
    const start = this.levels.get(level) ?? new Literal(this.style.levels[level] ?? `{"level":${level}`);
    this.levels.set(level, start);
    this.level = level;
    this.levelStart = start;
    return start;
  }

  private endWithoutText(event: RecordReader, sink: ByteSink): void {
    if (!isOmitted(event, event.message)) {
      sink.literal(this.valueStart);
      writeJson(event, event.message, sink);
    }
    sink.literal(this.end);
  }
}

/** Writes the context, the bindings and the fields, each member after a comma. */
export function writeAllMembers(event: RecordReader, sink: ByteSink): void {
  if (event.context !== 0) writeContext(event, sink);
  for (let i = 0; i < event.fieldGroupCount; i++)
    writeMembers(event, event.fieldGroups[i], sink, ANY_KEY, false);
}

function writeContext(event: RecordReader, sink: ByteSink): void {
  for (let at = event.first(event.context), end = event.end(event.context); at < end; ) {
    const value = event.next(at);
    if (!isOmitted(event, value) && !isRepeatedByField(event, at, value)) {
      ANY_KEY.write(event, event.resolve(at), sink);
      writeJson(event, value, sink);
    }
    at = event.next(value);
  }
}

function writeTime(event: RecordReader, form: TimeForm, sink: ByteSink): void {
  const millis = Math.floor(event.time);
  numberCell.setFloat64(0, form === 'unix' ? Math.round(millis / 1000) : millis, true);
  sink.ascii(',"time":');
  if (form === 'iso') {
    sink.byte(Char.Quote);
    writeIsoDate(numberCell, 0, sink);
    sink.byte(Char.Quote);
  } else writeDouble(numberCell, 0, sink);
}

/** Its settings are a `LineStyle`, which a logger makes and no configuration can give. */
export const prerenderedLayout = defineLayout({
  options: {},
  create: (style) => new PrerenderedLayout(style as unknown as LineStyle),
});

/** For a line that is finished already: it writes the message as it is. */
export const verbatimLayout = defineLayout({
  options: {},
  create: () => ({ encode: (event, sink) => PLAIN.writeString(event, event.message, sink) }),
});
