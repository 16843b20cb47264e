import { option } from '../plugin/index.js';
import { defineFilter } from './filter.js';
import { MatchingFilter, OUTCOME_OPTIONS } from './matching.js';

/** Log4j numbers levels from the most severe up, so its minimum is the higher number here. */
export const levelRangeFilter = defineFilter({
  options: {
    minLevel: option.level('The most severe level that matches.', { default: 'error' }),
    maxLevel: option.level('The least severe level that matches.', { default: 'error' }),
    ...OUTCOME_OPTIONS,
  },
  create: (options) =>
    new MatchingFilter(
      options,
      'header',
      ({ level }) => level <= options.minLevel && level >= options.maxLevel,
    ),
});
