import { defineFilter } from './filter.js';
import { MatchingFilter } from './matching.js';
import { checkPairs, joinPairs, PAIR_OPTIONS, valueTest } from './pairs.js';

export const threadContextMapFilter = defineFilter({
  options: PAIR_OPTIONS,
  check: checkPairs,
  create(options) {
    const test = joinPairs(options, (key, texts) =>
      valueTest(key, texts, (event, name) => event.member(event.context, name)),
    );
    return new MatchingFilter(options, 'header', test);
  },
});
