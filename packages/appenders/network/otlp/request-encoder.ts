import { ByteSink, FieldList, FieldSource } from '../../../layouts/index.js';
import {
  Interner,
  Kind,
  RecordReader,
  RecordWriter,
  Section,
  StringTable,
  sameBytes,
  ValueWriter,
} from '../../../record/index.js';
import type { Batch } from '../backlog.js';
import { AnyValueWriter } from './any-value.js';
import { Entry } from './record-encoder.js';
import {
  ExportLogsServiceRequest,
  InstrumentationScope,
  Resource,
  ResourceLogs,
  ScopeLogs,
} from './schema.js';
import type { Wire } from './wire.js';

/** More than the bytes that open a run and close the request, in either encoding. */
const WRAPPING_BYTES = 256;

export interface ExportRequest {
  /** Valid until the next request is encoded. */
  readonly body: Buffer;
  readonly events: number;
}

/**
 * Wraps a batch's records in an ExportLogsServiceRequest. Each run of one logger's events is a ScopeLogs,
 * so the order of events is kept across loggers too.
 */
export class RequestEncoder {
  private readonly body = new ByteSink(256 * 1024);
  /** Holds the encoded resource from `resourceStart` on. */
  private readonly resource = new ByteSink(1024);
  private readonly resourceStart: number;

  constructor(
    private readonly wire: Wire,
    attributes: Readonly<Record<string, unknown>>,
  ) {
    wire.begin(this.resource);
    this.resourceStart = this.resource.position;
    writeResource(wire, attributes, this.resource);
  }

  /** Takes as many of the unsettled events as keep the body under `limit` bytes, and at least one. */
  encode(batch: Batch, limit: number): ExportRequest {
    const { wire, body } = this;
    body.clear();
    wire.begin(body);
    wire.openList(ExportLogsServiceRequest.resourceLogs, body);
    const resourceLogs = wire.openItem(ExportLogsServiceRequest.resourceLogs, body);
    body.copy(this.resource.view, this.resourceStart, this.resource.position);
    wire.openList(ResourceLogs.scopeLogs, body);
    let index = batch.settled;
    while (this.takes(batch, index, limit)) index = this.writeRun(batch, index, limit);
    wire.closeList(body);
    wire.close(resourceLogs, body);
    wire.closeList(body);
    wire.end(body);
    return { body: body.bytes.subarray(0, body.position), events: index - batch.settled };
  }

  private takes(batch: Batch, index: number, limit: number): boolean {
    if (index === batch.count) return false;
    const size = batch.endOf(index) - batch.startOf(index);
    return index === batch.settled || this.body.position + size + WRAPPING_BYTES < limit;
  }

  /** Returns the index of the first event after the run. */
  private writeRun(batch: Batch, first: number, limit: number): number {
    const { wire, body } = this;
    const { bytes, view } = batch.sink;
    const head = batch.startOf(first);
    const headLength = Entry.Name + view.getInt32(head + Entry.NameLength, true);
    const scopeLogs = wire.openItem(ResourceLogs.scopeLogs, body);
    const scope = wire.open(ScopeLogs.scope, body);
    const name = wire.openText(InstrumentationScope.name, body);
    body.copy(view, head + Entry.Name, head + headLength);
    wire.closeText(name, body);
    wire.close(scope, body);
    wire.openList(ScopeLogs.logRecords, body);
    let index = first;
    do {
      wire.separate(body);
      body.copy(view, batch.startOf(index) + headLength + 1, batch.endOf(index));
      index++;
    } while (
      this.takes(batch, index, limit) &&
      sameBytes(bytes, head, bytes, batch.startOf(index), headLength)
    );
    wire.closeList(body);
    wire.close(scopeLogs, body);
    return index;
  }
}

/** The attributes go through a record, so that they are mapped exactly as an event's fields are. */
function writeResource(wire: Wire, attributes: Readonly<Record<string, unknown>>, sink: ByteSink): void {
  const strings = new StringTable();
  const record = new RecordWriter(new Interner(strings), 1024 * 1024);
  record.begin(Kind.Event, 0, 0);
  record.section(Section.Fields);
  new ValueWriter(record).write(attributes, null);
  record.finish();
  const event = new RecordReader(strings, record.bytes).read(0);
  const { keys, values, count } = new FieldList().collect(event, FieldSource.Fields);
  const writer = new AnyValueWriter(wire);
  const resource = wire.open(ResourceLogs.resource, sink);
  wire.openList(Resource.attributes, sink);
  for (let i = 0; i < count; i++) writer.writeMember(Resource.attributes, event, keys[i], values[i], sink);
  wire.closeList(sink);
  wire.count(Resource.droppedAttributesCount, 0, sink);
  wire.close(resource, sink);
}
