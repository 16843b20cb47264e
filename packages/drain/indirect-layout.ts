import { ByteSink, type Layout } from '../layouts/index.js';
import type { RecordReader } from '../record/index.js';

/** Direct encoders off: each event becomes a string on its way to the appender's bytes, which are the same. */
export class IndirectLayout implements Layout {
  private readonly scratch = new ByteSink(1024);

  constructor(private readonly layout: Layout) {}

  get binary(): boolean {
    return this.layout.binary ?? false;
  }

  encode(event: RecordReader, sink: ByteSink): void {
    const { scratch } = this;
    const encoding = this.binary ? 'latin1' : 'utf8';
    scratch.clear();
    this.layout.encode(event, scratch);
    const text = scratch.bytes.toString(encoding, 0, scratch.position);
    sink.reserve(Buffer.byteLength(text, encoding));
    sink.position += sink.bytes.write(text, sink.position, encoding);
  }
}
