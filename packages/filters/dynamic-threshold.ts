import { option } from '../plugin/index.js';
import { Tag } from '../record/index.js';
import { defineFilter } from './filter.js';
import { MatchingFilter, OUTCOME_OPTIONS } from './matching.js';
import { bytesOf, Texts } from './texts.js';

export const dynamicThresholdFilter = defineFilter({
  options: {
    key: option.string('The ThreadContext key whose value chooses the threshold.', { required: true }),
    pairs: option.map(option.level('The threshold.'))('A threshold for each value of the key.', {
      default: {},
    }),
    defaultThreshold: option.level('The threshold for any other value.', { default: 'error' }),
    ...OUTCOME_OPTIONS,
  },
  create(options) {
    const key = bytesOf(options.key);
    const values = new Texts(Object.keys(options.pairs));
    const thresholds = Object.values(options.pairs);
    return new MatchingFilter(options, 'header', (event) => {
      const value = event.member(event.context, key);
      if (event.tag(value) <= Tag.Null) return null;
      const index = values.indexOf(event, value);
      return event.level >= (index < 0 ? options.defaultThreshold : thresholds[index]);
    });
  },
});
