import { type RecordReader, Tag, type Value } from '../../record/index.js';
import type { Layout } from '../layout.js';
import { Memo, Reads } from '../memo.js';
import { type ByteSink, Literal } from '../sink.js';
import { Char } from '../text/char.js';
import { numberCell, writeDouble } from '../text/double.js';
import { JSON_STRING, PLAIN } from '../text/escaper.js';
import { isOmitted, writeJson, writeJsonString } from '../text/json.js';
import { RenderedTexts } from '../text/rendered-texts.js';
import { writeIsoDate } from '../time/iso.js';
import { writePinoMessage } from './format.js';

/** What all lines of one pino logger have in common. */
export interface PinoStyle {
  /** How the line of each level starts, such as `{"level":30`. */
  readonly levels: Readonly<Record<number, string>>;
  /** With `given`, the record's first parameter is the text that a timestamp function returned. */
  readonly time: 'epoch' | 'unix' | 'iso' | 'none' | 'given';
  /** JSON members, each after a comma. */
  readonly base: string;
  readonly messageKey: string;
  readonly crlf: boolean;
}

/** `,"key":` */
const keys = new RenderedTexts();

/** Writes lines in one style. Like pino, it writes every binding and field, even where a key repeats. */
export class PinoLine implements Layout {
  private readonly levels = new Map<number, Literal>();
  private readonly head: Memo;
  private readonly base: Literal;
  private readonly valueStart: Literal;
  private readonly textStart: Literal;
  private readonly textEnd: Literal;
  private readonly end: Literal;
  private readonly firstParameter: number;
  /** Whether a level formatter left some level with no member to precede the first comma. */
  private readonly mayStartEmpty: boolean;

  constructor(private readonly style: PinoStyle) {
    for (const [level, text] of Object.entries(style.levels))
      this.levels.set(Number(level), new Literal(text));
    const end = style.crlf ? '}\r\n' : '}\n';
    const key = `,${JSON.stringify(style.messageKey)}:`;
    this.head = new Memo(Reads.Millisecond | Reads.Level, (event, sink) => this.writeHead(event, sink));
    this.base = new Literal(style.base);
    this.valueStart = new Literal(key);
    this.textStart = new Literal(`${key}"`);
    this.textEnd = new Literal(`"${end}`);
    this.end = new Literal(end);
    this.firstParameter = style.time === 'given' ? 1 : 0;
    this.mayStartEmpty = Object.values(style.levels).includes('{');
  }

  encode(event: RecordReader, sink: ByteSink): void {
    const start = sink.position;
    if (this.firstParameter === 0) this.head.write(event, sink);
    else this.writeHead(event, sink);
    if ((event.fieldGroupCount | event.context) !== 0) writePinoMembers(event, sink);
    if (event.tag(event.message) === Tag.String) {
      sink.literal(this.textStart);
      writePinoMessage(event, this.firstParameter, sink, JSON_STRING);
      sink.literal(this.textEnd);
    } else this.endWithoutText(event, sink);
    if (this.mayStartEmpty && sink.bytes[start + 1] === Char.Comma)
      sink.bytes.copyWithin(start + 1, start + 2, sink.position--);
  }

  private writeHead(event: RecordReader, sink: ByteSink): void {
    const { time } = this.style;
    const level = this.levels.get(event.level);
    if (level === undefined) sink.ascii(`{"level":${event.level}`);
    else sink.literal(level);
    if (time === 'given') PLAIN.writeString(event, event.parameters[0], sink);
    else if (time !== 'none') writeTime(event, time, sink);
    sink.literal(this.base);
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
export function writePinoMembers(event: RecordReader, sink: ByteSink): void {
  if (event.context !== 0) writeGroup(event, event.context, sink);
  for (let i = 0; i < event.fieldGroupCount; i++) writeGroup(event, event.fieldGroups[i], sink);
}

function writeGroup(event: RecordReader, group: Value, sink: ByteSink): void {
  for (let at = event.first(group), end = event.end(group); at < end; ) {
    const value = event.next(at);
    if (!isOmitted(event, value)) {
      const key = event.resolve(at);
      if (key < 0) keys.copyPiece(keys.find(event, key) || rememberKey(event, key), sink);
      else writeKey(event, key, sink);
      writeJson(event, value, sink);
    }
    at = event.next(value);
  }
}

function rememberKey(event: RecordReader, key: Value): number {
  const entry = keys.add(event, key);
  const piece = keys.openPiece();
  writeKey(event, key, keys.arena);
  keys.closePiece(piece);
  return entry;
}

function writeKey(event: RecordReader, key: Value, sink: ByteSink): void {
  sink.byte(Char.Comma);
  writeJsonString(event, key, sink);
  sink.byte(Char.Colon);
}

function writeTime(event: RecordReader, form: PinoStyle['time'], sink: ByteSink): void {
  const millis = Math.floor(event.time);
  numberCell.setFloat64(0, form === 'unix' ? Math.round(millis / 1000) : millis, true);
  sink.ascii(',"time":');
  if (form === 'iso') {
    sink.byte(Char.Quote);
    writeIsoDate(numberCell, 0, sink);
    sink.byte(Char.Quote);
  } else writeDouble(numberCell, 0, sink);
}
