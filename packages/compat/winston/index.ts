import { Writable } from 'node:stream';
import { DropCause } from '../../drain/index.js';
import type { LevelInput, Logger, Policy } from '../../logger/index.js';
import {
  formatArguments,
  isError,
  type Members,
  REDACTED,
  redacted,
  redactedErrorText,
  rejectsHiddenValue,
} from '../../record/index.js';
import { runtime } from '../../runtime/index.js';

/** Where winston keeps the level that formats such as `colorize` have not touched. */
const LEVEL = Symbol.for('level');

/** Where winston keeps the arguments that followed the message. */
const SPLAT = Symbol.for('splat');
/** How many events may be logged from inside others, by a getter or a `toJSON`, before winston's queue is empty again. */
const MAX_NESTED_EVENTS = 1000;

/** Where Mongoose's error for one value keeps that value. */
const REFUSED_VALUE_KEYS = ['value', 'stringValue', 'properties', 'reason'];

/** winston's npm, syslog and cli levels, where ringlog has no level of that name. */
const NEAREST: Readonly<Record<string, LevelInput>> = {
  emerg: 'fatal',
  alert: 'fatal',
  crit: 'fatal',
  warning: 'warn',
  notice: 'info',
  http: 'info',
  help: 'info',
  data: 'info',
  verbose: 'debug',
  prompt: 'debug',
  input: 'trace',
  silly: 'trace',
};

// biome-ignore lint/suspicious/noExplicitAny: winston's own type, which ringlog does not depend on
type Info = any;

interface Format {
  transform(info: Info, options?: unknown): Info;
  options?: object;
}

/** Beside its own two, it takes the options that every winston transport has. */
export interface RinglogTransportOptions {
  /** The ringlog logger that gets the events; the root unless given. */
  name?: string;
  /** The ringlog level for each of your own winston levels. */
  levelMap?: Readonly<Record<string, LevelInput>>;
  level?: string;
  format?: Format;
  silent?: boolean;
  handleExceptions?: boolean;
  handleRejections?: boolean;
}

/** A winston transport. Each event's message and metadata go to a ringlog logger, whose appenders write it. */
export class RinglogTransport extends Writable {
  readonly name = 'ringlog';
  level?: string;
  format?: Format;
  silent?: boolean;
  handleExceptions?: boolean;
  handleRejections?: boolean;
  readonly #logger: Logger;
  readonly #levelMap: ReadonlyMap<string, LevelInput>;
  #parent: { level?: string; levels?: Record<string, number>; writableLength?: number } = {};
  #nestedEvents = 0;

  constructor({ name = '', levelMap, ...common }: RinglogTransportOptions = {}) {
    super({ objectMode: true });
    const { level, format, silent, handleExceptions, handleRejections } = common;
    Object.assign(this, { level, format, silent, handleExceptions, handleRejections });
    this.#logger = runtime().getLogger(name);
    const custom = Object.keys(runtime().caller.policy.settings.customLevels);
    const own = custom.map((label) => [label, label] as const);
    this.#levelMap = new Map([...Object.entries(NEAREST), ...own, ...Object.entries(levelMap ?? {})]);
    this.once('pipe', (logger) => {
      this.#parent = logger as object;
    });
  }

  log(info: Info, next?: () => void): void {
    const { level: shown, message: text, ...given } = info;
    const { caller } = runtime();
    caller.catchUp();
    const [fields, message] = withoutErrorSecrets(
      info,
      given,
      withSplatRedacted(text, info[SPLAT], caller.policy),
      caller.policy,
    );
    const name = info[LEVEL] ?? shown;
    const level = this.#levelMap.get(name) ?? name;
    // winston passes a lone error as the event itself, with `level` and the default metadata set on it.
    if (isError(info)) this.#logger.log(level, fields, message, info);
    else if (message === undefined) this.#logger.log(level, fields);
    else this.#logger.log(level, fields, message);
    next?.();
  }

  override _write(info: Info, _: BufferEncoding, done: () => void): void {
    try {
      const formatted = this.#accepts(info) && this.#formatted(info);
      if (formatted) this.#logUnlessLooping(formatted);
    } finally {
      done();
    }
  }

  /** `logger.end()` finishes once the events are written. */
  override _final(done: () => void): void {
    runtime().flush().then(done, done);
  }

  /** winston queues a call that is made inside another, so ringlog's own limit on nesting never sees it. */
  #logUnlessLooping(info: Info): void {
    const queued = (): number => this.writableLength + (this.#parent.writableLength ?? 0);
    const before = queued();
    if (this.#nestedEvents > MAX_NESTED_EVENTS)
      runtime().drop('log calls made inside another have written too much', DropCause.Nested);
    else this.log(info);
    // The event itself is still counted in both queues.
    this.#nestedEvents = queued() <= 2 ? 0 : this.#nestedEvents + queued() - before;
  }

  #accepts(info: Info): boolean {
    if (this.silent) return false;
    if (info.exception === true) return this.handleExceptions === true;
    const { levels = {}, level: inherited } = this.#parent;
    const level = this.level || inherited;
    return !level || levels[level] >= levels[info[LEVEL]];
  }

  #formatted(info: Info): Info {
    if (this.format === undefined) return info;
    // Other transports get the same object, and spreading an error leaves out its message and stack.
    const copy = isError(info) ? { ...info, message: info.message, stack: info.stack } : { ...info };
    return this.format.transform(copy, this.format.options);
  }
}

/**
 * winston copies an error's properties and stack among the metadata, and its message into the event's. The paths of
 * `err` must still hide them there. Returns the metadata and the message.
 */
function withoutErrorSecrets(
  info: Info,
  given: Members,
  message: unknown,
  { redaction }: Policy,
): [Info, Info] {
  if (redaction === null) return [given, message];
  const error = [info, info[SPLAT]?.[0]].find(isError);
  // A child logger and the `errors` format pass on only a copy of the error, which may lack even the stack.
  const paths = redaction.hereAndBelow('err');
  const isRejection = rejectsHiddenValue(error ?? given, paths);
  if (error === undefined && !isRejection && typeof given.stack !== 'string')
    return [given, redactedErrorText(message, given, redaction)];
  const shown = (text: unknown): unknown => redactedErrorText(text, error ?? info, paths);
  const fields = { ...given };
  if ('stack' in fields) fields.stack = shown(fields.stack);
  if (isRejection)
    for (const key of REFUSED_VALUE_KEYS) if (fields[key] !== undefined) fields[key] = REDACTED;
  return [redacted(fields, redaction.step('err')), shown(message)];
}

/** winston's `splat` format has put the arguments into the message already, so their text is replaced there. */
function withSplatRedacted(message: unknown, splat: unknown, { redaction, settings }: Policy): unknown {
  if (redaction === null || typeof message !== 'string' || !Array.isArray(splat)) return message;
  const { maxEventSize } = settings.ring;
  let text = message;
  for (const argument of splat) {
    if (redacted(argument, redaction.hereAndBelow('err')) === argument) continue;
    for (const placeholder of ['%o', '%O', '%j', '%s']) {
      try {
        const shown = formatArguments([placeholder, argument], null, maxEventSize);
        text = text.replaceAll(shown, () =>
          formatArguments([placeholder, argument], redaction, maxEventSize),
        );
      } catch {
        // Then winston cannot have used this placeholder for it.
      }
    }
  }
  return text;
}
