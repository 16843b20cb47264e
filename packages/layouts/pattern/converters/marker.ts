import { type RecordReader, Tag, type Value } from '../../../record/index.js';
import { Reads } from '../../memo.js';
import type { ByteSink } from '../../sink.js';
import { PLAIN } from '../../text/escaper.js';
import { writeText } from '../../text/value.js';
import { type ConverterFactory, converter } from '../converter.js';

export const marker: ConverterFactory = () =>
  converter(Reads.Marker, (event, sink) => {
    if (event.marker !== 0) writeMarker(event, event.marker, sink);
  });

export const markerSimpleName: ConverterFactory = () =>
  converter(Reads.Marker, (event, sink) => PLAIN.writeString(event, event.item(event.marker, 0), sink));

function writeMarker(event: RecordReader, marker: Value, sink: ByteSink): void {
  // A cut record has a mark in place of a parent.
  if (event.tag(marker) !== Tag.Array) {
    writeText(event, marker, sink);
    return;
  }
  PLAIN.writeString(event, event.item(marker, 0), sink);
  const first = event.item(marker, 1);
  if (first === 0) return;
  for (let parent = first; parent < event.end(marker); parent = event.next(parent)) {
    sink.ascii(parent === first ? '[ ' : ', ');
    writeMarker(event, parent, sink);
  }
  sink.ascii(' ]');
}
