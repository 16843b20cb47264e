import { loadModule } from '../../../plugin/index.js';
import { Reads } from '../../memo.js';
import { numberCell, writeDouble } from '../../text/double.js';
import { PLAIN } from '../../text/escaper.js';
import { writeInteger } from '../../text/integer.js';
import { type ConverterFactory, constant, converter } from '../converter.js';

export const processId: ConverterFactory = (_, { origin }) => constant(String(origin.pid));

export const threadId: ConverterFactory = () =>
  converter(Reads.Thread, (event, sink) => writeInteger(event.threadId, sink));

export const threadName: ConverterFactory = () =>
  converter(Reads.Thread, (event, sink) => PLAIN.writeString(event, event.threadName, sink));

/** Node's threads have no priorities of their own; 5 is Java's normal one. */
export const threadPriority: ConverterFactory = () => constant('5');

/** As in Log4j, all layouts share one count. */
const sequence = new Float64Array(1);

export const sequenceNumber: ConverterFactory = () =>
  converter(Reads.Anything, (_, sink) => {
    numberCell.setFloat64(0, ++sequence[0], true);
    writeDouble(numberCell, 0, sink);
  });

export const uuid: ConverterFactory = ([kind = 'TIME']) => {
  if (!/^(TIME|RANDOM)$/i.test(kind)) throw new Error(`expected TIME or RANDOM, not "${kind}"`);
  const { randomUUID } = loadModule<typeof import('node:crypto')>('node:crypto');
  if (kind.toUpperCase() === 'RANDOM')
    return converter(Reads.Anything, (_, sink) => sink.ascii(randomUUID()));
  // Version 1, with a random clock sequence and node. RFC 9562 marks such a node by its multicast bit.
  const random = randomUUID();
  const tail = `${random.slice(19, 25)}1${random.slice(26)}`;
  let last = 0n;
  return converter(Reads.Anything, (event, sink) => {
    const ticks = BigInt(Math.floor(event.time)) * 10_000n + 122_192_928_000_000_000n;
    last = ticks > last ? ticks : last + 1n;
    const hex = last.toString(16).padStart(15, '0');
    sink.ascii(`${hex.slice(-8)}-${hex.slice(-12, -8)}-1${hex.slice(-15, -12)}-${tail}`);
  });
};
