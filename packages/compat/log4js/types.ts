export interface Level {
  /** log4js's own scale: 20000 for info. */
  readonly level: number;
  readonly levelStr: string;
  readonly colour: string;
  isEqualTo(other: Level | string): boolean;
  isLessThanOrEqualTo(other: Level | string): boolean;
  isGreaterThanOrEqualTo(other: Level | string): boolean;
}

type StandardLevel = 'ALL' | 'TRACE' | 'DEBUG' | 'INFO' | 'WARN' | 'ERROR' | 'FATAL' | 'MARK' | 'OFF';
export type CustomLevels = Record<string, { value: number; colour: string }>;

export interface Levels extends Record<StandardLevel, Level> {
  /** From the least severe up. */
  readonly levels: Level[];
  getLevel(level: Level | string, fallback: Level): Level;
  getLevel(level: unknown, fallback?: Level): Level | undefined;
  addLevels(levels: CustomLevels): void;
}

export interface CallStack {
  fileName: string;
  lineNumber: number;
  columnNumber: number;
  callStack: string;
  className: string;
  functionName: string;
  functionAlias: string;
  callerName: string;
}

/** What tokens and added layouts get. They run on the calling thread. */
export interface LoggingEvent extends Partial<CallStack> {
  readonly startTime: Date;
  readonly categoryName: string;
  readonly level: Level;
  readonly data: unknown[];
  readonly context: Record<string, unknown>;
  readonly pid: number;
  readonly error?: Error;
}

export type LayoutFunction = (event: LoggingEvent) => unknown;

export interface Layout {
  type: 'basic' | 'coloured' | 'colored' | 'messagePassThrough' | 'dummy' | 'pattern' | (string & {});
  pattern?: string;
  tokens?: Record<string, string | LayoutFunction>;
  [option: string]: unknown;
}

export interface Appender {
  type: 'console' | 'stdout' | 'stderr' | 'file' | 'dateFile' | 'logLevelFilter' | (string & {});
  layout?: Layout;
  [option: string]: unknown;
}

export interface Category {
  appenders?: string[];
  level?: string;
  enableCallStack?: boolean;
  inherit?: boolean;
}

export interface Configuration {
  appenders: Record<string, Appender>;
  categories: Record<string, Category>;
  levels?: CustomLevels;
  /** These three change nothing: every process writes its own events. */
  pm2?: boolean;
  pm2InstanceVar?: string;
  disableClustering?: boolean;
}

export type CallStackParser = (error: Error, linesToSkip: number) => Partial<CallStack> | null | undefined;

type Method = 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal' | 'mark';

export interface Logger
  extends Record<Method, (...data: unknown[]) => void>,
    Record<`is${Capitalize<Method>}Enabled`, () => boolean> {
  readonly category: string;
  context: Record<string, unknown>;
  get level(): Level;
  set level(level: Level | string);
  useCallStack: boolean;
  callStackLinesToSkip: number;
  log(level: Level | string, ...data: unknown[]): void;
  isLevelEnabled(level: Level | string): boolean;
  addContext(key: string, value: unknown): void;
  removeContext(key: string): void;
  clearContext(): void;
  setParseCallStackFunction(parser?: CallStackParser): void;
}

// biome-ignore lint/suspicious/noExplicitAny: requests and responses are those of the user's framework
type Message = any;

export type RequestFormat =
  string | ((req: Message, res: Message, fill: (text: string) => string) => unknown);

export interface ConnectOptions {
  format?: RequestFormat;
  /** `auto` goes by the status code. */
  level?: Level | string;
  nolog?: string | RegExp | (string | RegExp)[] | ((req: Message, res: Message) => boolean);
  statusRules?: { from?: number; to?: number; codes?: number[]; level: string }[];
  tokens?: { token: string | RegExp; replacement: unknown }[];
  context?: boolean;
}

export type Middleware = (req: Message, res: Message, next: () => void) => void;

export interface Log4js {
  /** Takes a configuration or the path of a JSON file. Throws on a mistake, and then keeps the old appenders. */
  configure(configuration: Configuration | string): Log4js;
  getLogger(category?: string): Logger;
  isConfigured(): boolean;
  /** Writes everything and closes the files. Later events are ignored until the next `configure` or `getLogger`. */
  shutdown(callback?: (error?: Error) => void): void;
  addLayout(name: string, create: (options: Layout) => LayoutFunction): void;
  connectLogger(logger: Logger, options?: ConnectOptions | RequestFormat): Middleware;
  /** Always throws; `ringlog/testing` captures events. */
  recording(): never;
  readonly levels: Levels;
}
