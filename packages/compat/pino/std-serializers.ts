import type { IncomingMessage, ServerResponse } from 'node:http';
import standard from 'pino-std-serializers';
import { Limit, TRUNCATED } from '../../record/index.js';
import type { SerializedError, SerializedRequest, SerializedResponse } from './types.js';
import { maxEventSize } from './values.js';

// biome-ignore lint/suspicious/noExplicitAny: these take errors, requests and responses of any library
type Loose = Record<string, any>;

/** pino-http runs its own standard serializer before one that it does not recognise, such as these. */
function isSerialized(value: Loose): boolean {
  const prototype = Object.getPrototypeOf(value);
  return (
    prototype !== null &&
    Object.getOwnPropertySymbols(prototype).some(({ description }) => description?.startsWith('pino-raw-'))
  );
}

function isErrorLike(value: unknown): value is Loose {
  return typeof (value as Loose | null | undefined)?.message === 'string';
}

/** The least that a member adds to a line. */
const MEMBER_SIZE = 8;

/**
 * Serializes one error and those within it, as far as they can fit in an event. The error serializers of
 * pino-std-serializers put a mark on the error, which throws for a frozen one, and their work has no bound.
 */
class ErrorSerializer {
  private room = maxEventSize();
  private readonly ancestors: unknown[] = [];

  constructor(private readonly nestsCauses: boolean) {}

  serialize(error: unknown): unknown {
    if (!isErrorLike(error) || isSerialized(error)) return error;
    if (this.room < 0 || this.ancestors.length >= Limit.Depth) return TRUNCATED;
    this.ancestors.push(error);
    const fields = this.fieldsOf(error);
    this.ancestors.pop();
    // An own property of this name stays out of the line, as in pino.
    delete fields.raw;
    // The original stays within reach of a wrapping serializer.
    return Object.defineProperty(fields, 'raw', { value: error, writable: true, configurable: true });
  }

  private fieldsOf(error: Loose): Loose {
    const { ancestors, nestsCauses } = this;
    const type = typeof error.constructor === 'function' ? error.constructor.name : error.name;
    const { message, stack } = nestsCauses ? error : this.describeChain(error);
    this.room -= MEMBER_SIZE + message.length + (stack?.length || 0);
    const fields: Loose = { type, message, stack };
    if (Array.isArray(error.errors)) fields.aggregateErrors = this.serializeAll(error.errors);
    if (nestsCauses && isErrorLike(error.cause) && !ancestors.includes(error.cause))
      fields.cause = this.serialize(error.cause);
    for (const key in error) {
      this.room -= MEMBER_SIZE;
      if (fields[key] !== undefined) continue;
      const value = error[key];
      if (!isErrorLike(value)) fields[key] = value;
      else if (key !== 'cause' && !ancestors.includes(value)) fields[key] = this.serialize(value);
    }
    return fields;
  }

  private serializeAll(errors: readonly unknown[]): unknown[] {
    const all: unknown[] = [];
    for (const error of errors) {
      this.room -= 2;
      if (this.room < 0) return [...all, TRUNCATED];
      all.push(this.ancestors.includes(error) ? '[Circular]' : this.serialize(error));
    }
    return all;
  }

  /** The message and the stack, each followed by those of the causes. */
  private describeChain(error: Loose): { message: string; stack: string } {
    const seen = new Set<Loose>();
    let { message } = error;
    let stack = error.stack || '';
    for (let link = error; ; ) {
      seen.add(link);
      // A VError has a method for its cause, and already quotes that in its message.
      const quoted = typeof link.cause === 'function';
      const cause: unknown = quoted ? link.cause() : link.cause;
      if (!isErrorLike(cause)) return { message, stack };
      if (message.length + stack.length > this.room) return { message, stack: `${stack}\n${TRUNCATED}` };
      if (!quoted) message += `: ${cause.message}`;
      stack += `\ncaused by: ${cause.stack || ''}`;
      if (seen.has(cause))
        return { message: `${message}: ...`, stack: `${stack}\ncauses have become circular...` };
      link = cause;
    }
  }
}

function err(error: Error): SerializedError {
  return new ErrorSerializer(false).serialize(error) as SerializedError;
}

function errWithCause(error: Error): SerializedError {
  return new ErrorSerializer(true).serialize(error) as SerializedError;
}

function req(request: IncomingMessage): SerializedRequest {
  return (isSerialized(request) ? request : standard.req(request)) as SerializedRequest;
}

function res(response: ServerResponse): SerializedResponse {
  return (isSerialized(response) ? response : standard.res(response)) as SerializedResponse;
}

function wrapping<Raw, Serialized>(base: (raw: Raw) => Serialized) {
  return (custom: (serialized: Serialized) => Loose): ((raw: Raw) => Loose) =>
    (custom as unknown) === base ? (base as (raw: Raw) => Loose) : (raw) => custom(base(raw));
}

export const stdSerializers = {
  err,
  errWithCause,
  req,
  res,
  mapHttpRequest: (request: IncomingMessage): { req: SerializedRequest } => ({ req: req(request) }),
  mapHttpResponse: (response: ServerResponse): { res: SerializedResponse } => ({ res: res(response) }),
  wrapErrorSerializer: wrapping(err),
  wrapRequestSerializer: wrapping(req),
  wrapResponseSerializer: wrapping(res),
};
