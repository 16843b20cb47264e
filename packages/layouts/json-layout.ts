import { option } from '../plugin/index.js';
import { type RecordReader, Size, sameBytes, Tag, type Value } from '../record/index.js';
import { defineLayout, type Layout, type Origin } from './layout.js';
import { Memo, Reads } from './memo.js';
import { type ByteSink, Literal } from './sink.js';
import { Char } from './text/char.js';
import { numberCell, writeDouble } from './text/double.js';
import { JSON_STRING } from './text/escaper.js';
import { FieldList } from './text/field-list.js';
import { writeInteger } from './text/integer.js';
import { isOmitted, writeJson, writeJsonString } from './text/json.js';
import { hasMessage, writeMessageBody } from './text/message.js';
import { RenderedTexts } from './text/rendered-texts.js';

/** The keys that a line has of its own, each with the test of whether this event's line has it. */
const OWN_KEYS: readonly { name: Buffer; isUsed(event: RecordReader): boolean }[] = [
  ...['level', 'time', 'pid', 'hostname'].map((name) => ({ name: Buffer.from(name), isUsed: () => true })),
  { name: Buffer.from('name'), isUsed: hasName },
  { name: Buffer.from('marker'), isUsed: (event) => event.marker !== 0 },
  { name: Buffer.from('structuredData'), isUsed: (event) => event.structured !== 0 },
  { name: Buffer.from('err'), isUsed: (event) => event.error !== 0 },
  { name: Buffer.from('msg'), isUsed: hasMessage },
];

const MESSAGE_START = new Literal(',"msg":"');
const MESSAGE_END = new Literal('"}\n');
/** `,"key":`, with the key's index in `OWN_KEYS` or -1 as the note. */
const keyCache = new RenderedTexts();
const fields = new FieldList();

/** Writes one JSON object a line: level, time, pid, hostname and name, then the fields, and the message last. */
class JsonLayout implements Layout {
  private readonly head: Memo;

  constructor(
    { pid, hostname }: Origin,
    private readonly bigIntAsString: boolean,
  ) {
    const origin = new Literal(`,"pid":${pid},"hostname":${JSON.stringify(hostname)}`);
    this.head = new Memo(Reads.Millisecond | Reads.Level | Reads.Logger, (event, sink) =>
      writeHead(event, sink, origin),
    );
  }

  encode(event: RecordReader, sink: ByteSink): void {
    this.head.write(event, sink);
    if ((event.fieldGroupCount | event.context) !== 0) this.writeFields(event, sink);
    if ((event.marker | event.structured | event.error) !== 0) this.writeRareParts(event, sink);
    if (hasMessage(event)) {
      sink.literal(MESSAGE_START);
      writeMessageBody(event, sink, JSON_STRING);
      sink.literal(MESSAGE_END);
    } else sink.ascii('}\n');
  }

  private writeFields(event: RecordReader, sink: ByteSink): void {
    const start = sink.position;
    if (event.context === 0 && event.fieldGroupCount === 1 && this.writeOnlyGroup(event, sink)) return;
    sink.position = start;
    const { keys, values, count } = fields.collect(event);
    for (let i = 0; i < count; i++) {
      if (isOmitted(event, values[i])) continue;
      if (!writeKey(event, keys[i], sink)) writeRenamedKey(event, keys[i], sink);
      writeJson(event, values[i], sink, this.bigIntAsString);
    }
  }

  /**
   * One object needs no merging. Gives up, returning false, at a key that is not interned or that the line
   * may have of its own. It reads tags itself, which measures a fifth faster than asking the reader.
   */
  private writeOnlyGroup(event: RecordReader, sink: ByteSink): boolean {
    const { bytes, view } = event;
    const group = event.fieldGroups[0];
    for (let at = event.first(group), end = event.end(group); at < end; ) {
      if (bytes[at] !== Tag.Interned) return false;
      const key = view.getInt32(at + 1, true);
      const entry = keyCache.find(event, key) || rememberKey(event, key);
      if (keyCache.note(entry) >= 0) return false;
      const value = at + Size.Prefix;
      const tag = bytes[value];
      at = event.next(value);
      if (tag === Tag.Undefined || tag === Tag.Opaque) continue;
      keyCache.copyPiece(entry, sink);
      if (tag === Tag.String) JSON_STRING.writeQuoted(view, value + Size.Prefix, at, sink);
      else if (tag === Tag.Integer) writeInteger(view.getInt32(value + 1, true), sink);
      else writeJson(event, value, sink, this.bigIntAsString);
    }
    return true;
  }

  private writeRareParts(event: RecordReader, sink: ByteSink): void {
    if (event.marker !== 0) this.writeMember(',"marker":', event, event.item(event.marker, 0), sink);
    if (event.structured !== 0) {
      this.writeMember(',"structuredData":{"id":', event, event.item(event.structured, 0), sink);
      this.writeMember(',"type":', event, event.item(event.structured, 1), sink);
      this.writeMember(',"data":', event, event.item(event.structured, 2), sink);
      sink.byte(Char.CloseBrace);
    }
    if (event.error !== 0) this.writeMember(',"err":', event, event.error, sink);
  }

  private writeMember(prefix: string, event: RecordReader, value: Value, sink: ByteSink): void {
    sink.ascii(prefix);
    writeJson(event, value, sink, this.bigIntAsString);
  }
}

function hasName(event: RecordReader): boolean {
  const { start, end } = event.text(event.logger);
  return end > start;
}

function writeHead(event: RecordReader, sink: ByteSink, origin: Literal): void {
  sink.ascii('{"level":');
  writeInteger(event.level, sink);
  sink.ascii(',"time":');
  numberCell.setFloat64(0, Number.isFinite(event.time) ? Math.floor(event.time) : 0, true);
  writeDouble(numberCell, 0, sink);
  sink.literal(origin);
  if (!hasName(event)) return;
  sink.ascii(',"name":');
  writeJsonString(event, event.logger, sink);
}

/** Returns false, having written nothing, if the line has this key of its own. */
function writeKey(event: RecordReader, key: Value, sink: ByteSink): boolean {
  const entry = key < 0 ? keyCache.find(event, key) || rememberKey(event, key) : 0;
  const own = entry === 0 ? ownIndexOf(event, key) : keyCache.note(entry);
  if (own >= 0 && OWN_KEYS[own].isUsed(event)) return false;
  if (entry === 0) renderKey(event, key, 0, sink);
  else keyCache.copyPiece(entry, sink);
  return true;
}

function rememberKey(event: RecordReader, key: Value): number {
  const entry = keyCache.add(event, key);
  const piece = keyCache.openPiece();
  renderKey(event, key, 0, keyCache.arena);
  keyCache.closePiece(piece);
  keyCache.setNote(entry, ownIndexOf(event, key));
  return entry;
}

function renderKey(event: RecordReader, key: Value, underscores: number, sink: ByteSink): void {
  sink.ascii(',"');
  for (let i = 0; i < underscores; i++) sink.byte(Char.Underscore);
  JSON_STRING.writeString(event, key, sink);
  sink.ascii('":');
}

function ownIndexOf(event: RecordReader, key: Value): number {
  const text = event.text(key);
  for (let i = 0; i < OWN_KEYS.length; i++) if (text.equals(OWN_KEYS[i].name)) return i;
  return -1;
}

/** Puts one underscore more before the key than any other field has before the same name. */
function writeRenamedKey(event: RecordReader, key: Value, sink: ByteSink): void {
  const name = OWN_KEYS[ownIndexOf(event, key)].name;
  let most = 0;
  for (let i = 0; i < fields.count; i++) {
    const { bytes, start, end } = event.text(fields.keys[i]);
    let at = start;
    while (at < end && bytes[at] === Char.Underscore) at++;
    if (end - at === name.length && sameBytes(bytes, at, name, 0, name.length))
      most = Math.max(most, at - start);
  }
  renderKey(event, key, most + 1, sink);
}

export const jsonLayout = defineLayout({
  options: {
    bigIntAsString: option.boolean('Writes a BigInt in quotes, for readers that would round a large number.'),
  },
  create: ({ bigIntAsString = false }, { origin }) => new JsonLayout(origin, bigIntAsString),
});
