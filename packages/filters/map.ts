import type { RecordReader, Value } from '../record/index.js';
import { defineFilter } from './filter.js';
import { MatchingFilter } from './matching.js';
import { checkPairs, joinPairs, PAIR_OPTIONS, valueTest } from './pairs.js';
import { structuredDatum } from './structured-data.js';

export const mapFilter = defineFilter({
  options: PAIR_OPTIONS,
  check: checkPairs,
  create(options) {
    const test = joinPairs(options, (key, texts) => valueTest(key, texts, find));
    return new MatchingFilter(options, 'arguments', (event) =>
      event.fieldGroupCount === 0 && event.structured === 0 ? null : test(event),
    );
  },
});

/** In Log4j a StructuredDataMessage is a MapMessage too. */
function find(event: RecordReader, key: Uint8Array): Value {
  return structuredDatum(event, key) || event.field(key);
}
