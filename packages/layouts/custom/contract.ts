/** One event. The object is reused, so it is valid only during the call that receives it. */
export interface LogEvent {
  /** 10 for trace up to 60 for fatal. */
  readonly level: number;
  /** In upper case. */
  readonly levelName: string;
  /** Epoch milliseconds, with a fraction. */
  readonly time: number;
  /** Empty for the root logger. */
  readonly loggerName: string;
  readonly threadName: string;
  readonly threadId: number;
  /** The marker's name. */
  readonly marker: string | undefined;
  /** The message with its parameters filled in. Reading this or any member below allocates. */
  readonly message: string;
  readonly parameters: unknown[];
  /** Bindings, fields and structured data, merged. */
  readonly fields: Record<string, unknown>;
  /** The ThreadContext map. */
  readonly context: Record<string, unknown>;
  /** The ThreadContext stack, oldest first. */
  readonly contextStack: unknown[];
  readonly error: LoggedError | undefined;
}

/** A copy of an error, with its own properties. */
export interface LoggedError {
  readonly type?: string;
  readonly message?: string;
  readonly stack?: string;
  readonly cause?: unknown;
  readonly aggregateErrors?: unknown[];
  readonly [property: string]: unknown;
}

/**
 * How text is written: `text` as it is, `line` with line breaks and other control characters escaped,
 * `json` as a whole JSON value, quotes included.
 */
export type TextFormat = 'text' | 'line' | 'json';

/** Where an encoder writes. No method makes garbage. Like the event, it is valid only during the call. */
export interface ByteBufferDestination {
  writeText(text: string, format?: TextFormat): void;
  writeBytes(bytes: Uint8Array): void;
  /** Writes what `String(value)` would give. */
  writeNumber(value: number): void;
  /** `pattern` and `zone` are those of `%d`. The default is ISO 8601 in UTC. */
  writeTime(event: LogEvent, pattern?: string, zone?: string): void;
  writeMessage(event: LogEvent, format?: TextFormat): void;
  /** Writes a field or a binding. Returns false, having written nothing, if the event lacks it. */
  writeField(event: LogEvent, key: string, format?: TextFormat): boolean;
  /** The same for an entry of the ThreadContext map. */
  writeContext(event: LogEvent, key: string, format?: TextFormat): boolean;
  /** The same for the error: its stack and causes, or with `json` an object. */
  writeError(event: LogEvent, format?: TextFormat): boolean;
}

/** A layout, which writes a whole event and its line break, or a converter, which writes a part. */
export interface Encoder {
  encode(event: LogEvent, destination: ByteBufferDestination): void;
}

/**
 * The default export of a layout's or a converter's module. A layout gets its `options`, and a converter
 * the texts in braces after its name.
 */
export type EncoderFactory<Options = unknown> = (options: Options) => Encoder;
