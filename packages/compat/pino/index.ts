import { createLogger } from './create.js';
import { destination } from './destination.js';
import { mapLevels } from './levels.js';
import { version } from './logger.js';
import { multistream } from './multistream.js';
import { stdSerializers } from './std-serializers.js';
import { symbols } from './symbols.js';
import { stdTimeFunctions } from './time.js';
import { transport } from './transport.js';
import type {
  BaseLogger,
  Bindings,
  ChildLoggerOptions,
  CustomLevelLogger,
  DestinationOptions,
  DestinationStream,
  DestinationStreamWithMetadata,
  FileDestination,
  Formatters,
  Level,
  LevelChangeEventListener,
  LevelMapping,
  LevelOrString,
  LevelWithSilent,
  LevelWithSilentOrString,
  LogDescriptor,
  LogEvent,
  LogFn,
  LogFnFields,
  Logger,
  LoggerExtras,
  LoggerOptions,
  MixinFn,
  MixinMergeStrategyFn,
  MultiStreamOptions,
  MultiStreamRes,
  OnChildCallback,
  redactOptions,
  SerializedError,
  SerializedRequest,
  SerializedResponse,
  SerializerFn,
  StreamEntry,
  TimeFn,
  TransportBaseOptions,
  TransportMultiOptions,
  TransportOptions,
  TransportPipelineOptions,
  TransportSingleOptions,
  TransportStream,
  TransportTargetOptions,
  WriteFn,
} from './types.js';

const levels: LevelMapping = mapLevels();

/** Makes a logger with pino's API, whose lines go through ringlog's ring. Standard output by default. */
function pino<Custom extends string = never, Only extends boolean = boolean>(
  optionsOrStream?: LoggerOptions<Custom, Only> | DestinationStream | string,
): Logger<Custom, Only>;
function pino<Custom extends string = never, Only extends boolean = boolean>(
  options: LoggerOptions<Custom, Only>,
  stream?: DestinationStream | DestinationOptions | string | number,
): Logger<Custom, Only>;
function pino(first?: unknown, second?: unknown): unknown {
  return createLogger(first, second, pino);
}

// CommonJS exports the function alone, so it carries every other export, and types as in `pino.Logger`.
declare namespace pino {
  export type {
    BaseLogger,
    Bindings,
    ChildLoggerOptions,
    CustomLevelLogger,
    DestinationOptions,
    DestinationStream,
    DestinationStreamWithMetadata,
    FileDestination,
    Formatters,
    Level,
    LevelChangeEventListener,
    LevelMapping,
    LevelOrString,
    LevelWithSilent,
    LevelWithSilentOrString,
    LogDescriptor,
    LogEvent,
    LogFn,
    LogFnFields,
    Logger,
    LoggerExtras,
    LoggerOptions,
    MixinFn,
    MixinMergeStrategyFn,
    MultiStreamOptions,
    MultiStreamRes,
    OnChildCallback,
    redactOptions,
    SerializedError,
    SerializedRequest,
    SerializedResponse,
    SerializerFn,
    StreamEntry,
    TimeFn,
    TransportBaseOptions,
    TransportMultiOptions,
    TransportOptions,
    TransportPipelineOptions,
    TransportSingleOptions,
    TransportStream,
    TransportTargetOptions,
    WriteFn,
  };
  export {
    destination,
    levels,
    multistream,
    pino,
    pino as default,
    stdSerializers,
    stdTimeFunctions,
    symbols,
    transport,
    version,
  };
}

Object.assign(pino, {
  destination,
  levels,
  multistream,
  pino,
  default: pino,
  stdSerializers,
  stdTimeFunctions,
  symbols,
  transport,
  version,
});

export type * from './types.js';
export {
  destination,
  levels,
  multistream,
  pino,
  pino as default,
  stdSerializers,
  stdTimeFunctions,
  symbols,
  transport,
  version,
};
