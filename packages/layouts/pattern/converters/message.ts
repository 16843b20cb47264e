import { Reads } from '../../memo.js';
import { type Escaper, PLAIN } from '../../text/escaper.js';
import { writeMessage } from '../../text/message.js';
import { type Converter, type ConverterFactory, converter } from '../converter.js';

export const message: ConverterFactory = (options) => {
  const other = options.find((option) => !/^(nolookups)?$/i.test(option));
  if (other !== undefined)
    throw new Error(`the option "${other}" is not supported: a message is never interpreted`);
  return converter(Reads.Anything, (event, sink) => writeMessage(event, sink, PLAIN), escaped);
};

function escaped(escaper: Escaper): Converter {
  return converter(Reads.Anything, (event, sink) => writeMessage(event, sink, escaper));
}
