import { option } from '../plugin/index.js';
import { Tag } from '../record/index.js';
import { defineFilter, Result } from './filter.js';
import { MatchingFilter, OUTCOME_OPTIONS } from './matching.js';

/** The logger runs the function on the calling thread and records its verdict; this only reads that. */
export const scriptFilter = defineFilter({
  options: {
    script: option.script('A function that says whether an event matches.', { required: true }),
    ...OUTCOME_OPTIONS,
  },
  create: (options) =>
    new MatchingFilter(options, 'arguments', (event) => {
      const item = event.item(event.verdicts, options.script);
      const verdict = event.tag(item) === Tag.Integer ? event.integer(item) : Result.Neutral;
      return verdict === Result.Neutral ? null : verdict === Result.Accept;
    }),
});
