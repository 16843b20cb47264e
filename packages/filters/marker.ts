import { option } from '../plugin/index.js';
import { type RecordReader, Tag, type Value } from '../record/index.js';
import { defineFilter } from './filter.js';
import { MatchingFilter, OUTCOME_OPTIONS } from './matching.js';
import { bytesOf } from './texts.js';

export const markerFilter = defineFilter({
  options: {
    marker: option.string('Events with this marker, or a descendant of it, match.', { required: true }),
    ...OUTCOME_OPTIONS,
  },
  create(options) {
    const name = bytesOf(options.marker);
    return new MatchingFilter(options, 'header', (event) => descendsFrom(event, event.marker, name));
  },
});

function descendsFrom(event: RecordReader, marker: Value, name: Uint8Array): boolean {
  if (event.tag(marker) !== Tag.Array) return false;
  const own = event.item(marker, 0);
  if (own === 0) return false;
  if (event.text(own).equals(name)) return true;
  for (let parent = event.next(own); parent < event.end(marker); parent = event.next(parent)) {
    if (descendsFrom(event, parent, name)) return true;
  }
  return false;
}
