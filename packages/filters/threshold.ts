import { option } from '../plugin/index.js';
import { defineFilter } from './filter.js';
import { MatchingFilter, OUTCOME_OPTIONS } from './matching.js';

export const thresholdFilter = defineFilter({
  options: {
    level: option.level('Events of this level and more severe ones match.', { default: 'error' }),
    ...OUTCOME_OPTIONS,
  },
  create: (options) => new MatchingFilter(options, 'header', (event) => event.level >= options.level),
});
