import { Reads } from '../../memo.js';
import { numberCell, writeDouble } from '../../text/double.js';
import { DateFormat } from '../../time/date-format.js';
import { type ConverterFactory, converter, memoized } from '../converter.js';

export const date: ConverterFactory = ([pattern, zone, locale]) => {
  if (locale && !/^en\b|^en_/i.test(locale)) throw new Error(`names are in English only, not in "${locale}"`);
  const format = new DateFormat(pattern || 'DEFAULT', zone?.trim() || undefined);
  if (format.unit === 'fraction')
    return converter(Reads.Anything, (event, sink) => format.write(event, sink));
  return memoized(converter(Reads.Millisecond, (event, sink) => format.write(event, sink)));
};

export const relative: ConverterFactory = (_, { origin }) => {
  const start = Math.floor(origin.startTime);
  return converter(Reads.Millisecond, (event, sink) => {
    numberCell.setFloat64(0, Math.floor(event.time) - start, true);
    writeDouble(numberCell, 0, sink);
  });
};

/** Like Java's nanoTime, it is good for differences only: it counts from the start of the process. */
export const nano: ConverterFactory = (_, { origin }) =>
  converter(Reads.Anything, (event, sink) => {
    numberCell.setFloat64(0, Math.round((event.time - origin.startTime) * 1000) * 1000, true);
    writeDouble(numberCell, 0, sink);
  });
