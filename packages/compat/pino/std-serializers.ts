import type { IncomingMessage, ServerResponse } from 'node:http';
import standard from 'pino-std-serializers';
import type { SerializedError, SerializedRequest, SerializedResponse } from './types.js';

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

/** The message and the stack, each followed by those of the causes. */
function describeChain(error: Loose): { message: string; stack: string } {
  const seen = new Set<Loose>();
  let { message } = error;
  let stack = error.stack || '';
  for (let link = error; ; ) {
    seen.add(link);
    // A VError has a method for its cause, and already quotes that in its message.
    const quoted = typeof link.cause === 'function';
    const cause: unknown = quoted ? link.cause() : link.cause;
    if (!isErrorLike(cause)) return { message, stack };
    if (!quoted) message += `: ${cause.message}`;
    stack += `\ncaused by: ${cause.stack || ''}`;
    if (seen.has(cause))
      return { message: `${message}: ...`, stack: `${stack}\ncauses have become circular...` };
    link = cause;
  }
}

/**
 * The error serializers of pino-std-serializers are not used. They put a mark on the error, which throws for a frozen
 * one, and their work has no bound.
 */
function serializeError(error: unknown, nestCauses: boolean, outer: readonly unknown[]): unknown {
  if (!isErrorLike(error) || isSerialized(error)) return error;
  const path = [...outer, error];
  const nested = (inner: unknown): unknown => serializeError(inner, nestCauses, path);
  const type = typeof error.constructor === 'function' ? error.constructor.name : error.name;
  const { message, stack } = nestCauses ? error : describeChain(error);
  const fields: Loose = { type, message, stack };
  if (Array.isArray(error.errors))
    fields.aggregateErrors = error.errors.map((inner) =>
      path.includes(inner) ? '[Circular]' : nested(inner),
    );
  if (nestCauses && isErrorLike(error.cause) && !path.includes(error.cause))
    fields.cause = nested(error.cause);
  for (const key in error) {
    if (fields[key] !== undefined) continue;
    const value = error[key];
    if (!isErrorLike(value)) fields[key] = value;
    else if (key !== 'cause' && !path.includes(value)) fields[key] = nested(value);
  }
  // An own property of this name stays out of the line, as in pino.
  delete fields.raw;
  // The original stays within reach of a wrapping serializer.
  return Object.defineProperty(fields, 'raw', { value: error, writable: true, configurable: true });
}

function err(error: Error): SerializedError {
  return serializeError(error, false, []) as SerializedError;
}

function errWithCause(error: Error): SerializedError {
  return serializeError(error, true, []) as SerializedError;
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
