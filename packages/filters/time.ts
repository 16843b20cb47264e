import { OptionError, option } from '../plugin/index.js';
import { defineFilter } from './filter.js';
import { MatchingFilter, OUTCOME_OPTIONS } from './matching.js';

const LAST_OF_DAY = 86_399_999;

export const timeFilter = defineFilter({
  options: {
    start: option.string('The first time of day that matches, as HH:mm:ss.', { default: '00:00:00' }),
    end: option.string('The last time of day that matches, as HH:mm:ss; by default the end of the day.'),
    timezone: option.zone('The zone of both times; by default the local one.'),
    ...OUTCOME_OPTIONS,
  },
  check(options) {
    windowOf(options);
  },
  create(options, context) {
    const { start, end } = windowOf(options);
    const timeOfDay = context.timeOfDay(options.timezone);
    return new MatchingFilter(options, 'header', (event) => {
      const time = timeOfDay(event);
      // An end that is not after the start lies in the next day.
      return start < end ? time >= start && time <= end : time >= start || time <= end;
    });
  },
});

function windowOf({ start, end }: { start: string; end?: string }): { start: number; end: number } {
  return { start: parseTime('start', start), end: end === undefined ? LAST_OF_DAY : parseTime('end', end) };
}

function parseTime(name: string, text: string): number {
  const parts = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/.exec(text.trim());
  if (parts === null) throw new OptionError(name, `"${text}" is not a time of day from 00:00:00 to 23:59:59`);
  return (Number(parts[1]) * 3600 + Number(parts[2]) * 60 + Number(parts[3] ?? 0)) * 1000;
}
