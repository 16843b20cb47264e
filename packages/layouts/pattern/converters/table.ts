import { type ConverterFactory, constant } from '../converter.js';
import { COLOURS, colour, highlight, style } from './ansi.js';
import { equals, equalsIgnoreCase, maxLength, notEmpty } from './conditions.js';
import { date, nano, relative } from './date.js';
import { encode } from './encode.js';
import { error, rootError } from './error.js';
import { level } from './level.js';
import { className, file, line, location, method } from './location.js';
import { contextMap, contextStack, fieldMap } from './maps.js';
import { marker, markerSimpleName } from './marker.js';
import { message } from './message.js';
import { logger } from './name.js';
import { processId, sequenceNumber, threadId, threadName, threadPriority, uuid } from './process.js';
import { replace } from './replace.js';

const BY_NAMES: Readonly<Record<string, ConverterFactory>> = {
  'c logger': logger,
  'C class': className,
  'd date': date,
  'enc encode': encode,
  equals,
  equalsIgnoreCase,
  'ex exception throwable xEx xException xThrowable': error,
  'F file': file,
  highlight,
  'K map MAP': fieldMap,
  'l location': location,
  'L line': line,
  'm msg message': message,
  'M method': method,
  marker,
  markerSimpleName,
  'maxLen maxLength': maxLength,
  n: () => constant('\n'),
  'N nano': nano,
  'notEmpty varsNotEmpty variablesNotEmpty': notEmpty,
  'p level': level,
  'pid processId': processId,
  'r relative': relative,
  replace,
  'rEx rException rThrowable': rootError,
  'sn sequenceNumber': sequenceNumber,
  style,
  'T tid threadId': threadId,
  't tn thread threadName': threadName,
  'tp threadPriority': threadPriority,
  'u uuid': uuid,
  'x NDC': contextStack,
  'X mdc MDC': contextMap,
};

export const CONVERTERS: ReadonlyMap<string, ConverterFactory> = new Map([
  ...Object.entries(BY_NAMES).flatMap(([names, factory]) =>
    names.split(' ').map((name) => [name, factory] as const),
  ),
  ...COLOURS.map((name) => [name, colour(name)] as const),
]);
