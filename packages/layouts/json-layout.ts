import { option } from '../plugin/index.js';
import { type RecordReader, sameBytes, type Value } from '../record/index.js';
import { defineLayout, type Layout, type Origin } from './layout.js';
import { Memo, Reads } from './memo.js';
import { type ByteSink, Literal } from './sink.js';
import { Char } from './text/char.js';
import { numberCell, writeDouble } from './text/double.js';
import { JSON_STRING } from './text/escaper.js';
import { FieldList } from './text/field-list.js';
import { writeInteger } from './text/integer.js';
import { isOmitted, writeJson, writeJsonString, writeMembers } from './text/json.js';
import { ANY_KEY, JsonKeys, renderKey } from './text/keys.js';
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
const fieldKeys = new JsonKeys((event, key) => ownIndexOf(event, key) >= 0);
/** The end of a line whose message is constant, from its key on. */
const endings = new RenderedTexts();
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
    if (event.message < 0 && event.parameterCount === 0)
      endings.copyPiece(endings.find(event, event.message) || rememberEnding(event), sink);
    else if (hasMessage(event)) {
      sink.literal(MESSAGE_START);
      writeMessageBody(event, sink, JSON_STRING);
      sink.literal(MESSAGE_END);
    } else sink.ascii('}\n');
  }

  private writeFields(event: RecordReader, sink: ByteSink): void {
    const start = sink.position;
    // One object needs no merging, unless it has a key that the line may have of its own.
    const alone = event.context === 0 && event.fieldGroupCount === 1;
    if (alone && writeMembers(event, event.fieldGroups[0], sink, fieldKeys, this.bigIntAsString)) return;
    sink.position = start;
    const { keys, values, count } = fields.collect(event);
    for (let i = 0; i < count; i++) {
      if (isOmitted(event, values[i])) continue;
      if (!fieldKeys.write(event, keys[i], sink)) writeReservedKey(event, keys[i], sink);
      writeJson(event, values[i], sink, this.bigIntAsString);
    }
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

function rememberEnding(event: RecordReader): number {
  const entry = endings.add(event, event.message);
  const piece = endings.openPiece();
  const { view, start, end } = event.text(event.message);
  endings.arena.literal(MESSAGE_START);
  JSON_STRING.write(view, start, end, endings.arena);
  endings.arena.literal(MESSAGE_END);
  endings.closePiece(piece);
  return entry;
}

function ownIndexOf(event: RecordReader, key: Value): number {
  const text = event.text(key);
  for (let i = 0; i < OWN_KEYS.length; i++) if (text.equals(OWN_KEYS[i].name)) return i;
  return -1;
}

/** If this line has the key of its own, the field gets one underscore more than any other has before that name. */
function writeReservedKey(event: RecordReader, key: Value, sink: ByteSink): void {
  const { name, isUsed } = OWN_KEYS[ownIndexOf(event, key)];
  if (!isUsed(event)) {
    ANY_KEY.write(event, key, sink);
    return;
  }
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
