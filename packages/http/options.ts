import { inspect, types } from 'node:util';
import { suggest } from '../config/index.js';
import type { Logger } from '../logger/index.js';
import { runtime } from '../runtime/index.js';

export interface LogRequestsOptions {
  /** A logger or its name. The default is `http`. */
  logger?: string | Logger | undefined;
  /** The request header that holds the id, `x-request-id` by default. With `false`, every id is made here. */
  idHeader?: string | false | undefined;
  /** The request headers to log. No other is. */
  headers?: readonly string[] | undefined;
  /** Paths that get no line: whole paths, or expressions to find in them. The query is no part of a path. */
  ignore?: readonly (string | RegExp)[] | undefined;
  /** Whether every logger's events carry the id. It takes an AsyncLocalStorage, which slows promises down. */
  context?: boolean | undefined;
}

/** The options after checking, with header names in lower case. */
export interface RequestSettings {
  readonly logger: Logger;
  readonly idHeader: string | null;
  readonly headers: readonly string[];
  readonly ignore: readonly (string | RegExp)[];
  readonly context: boolean;
}

const OPTIONS = ['logger', 'idHeader', 'headers', 'ignore', 'context'];
/** HTTP/2's pseudo-headers start with a colon. */
const HEADER_NAME = /^:?[\w!#$%&'*+.^`|~-]+$/;

export function checkServer(server: unknown): void {
  if (isServer(server)) return;
  throw new TypeError(`logRequests: expected a node:http, https or http2 server${adviceFor(Object(server))}`);
}

/** Goes by the methods, so that programs which log no requests need not load Node's network modules. */
function isServer(value: unknown): boolean {
  return ['listen', 'getConnections', 'setTimeout'].every(
    (name) => typeof Object(value)[name] === 'function',
  );
}

function adviceFor(app: Record<string, unknown>): string {
  if (isServer(app.server)) return '. For Fastify, pass app.server';
  if (typeof app.getHttpServer === 'function') return '. For Nest, pass app.getHttpServer()';
  if (typeof app.fetch === 'function') return '. For Hono, pass what serve(app) returns';
  if (typeof app.use === 'function') return '. For Express or Koa, pass what app.listen() returns';
  return ', such as createServer() returns';
}

export function checkedOptions(options: LogRequestsOptions = {}): RequestSettings {
  if (Object.prototype.toString.call(options) !== '[object Object]' || Array.isArray(options))
    refuse('options', 'an object', options);
  if (isLogger(options)) refuse('options', 'an object such as { logger }', options);
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined)
    throw new TypeError(`logRequests: unknown option "${unknown}"${suggest(unknown, OPTIONS)}`);

  const { logger = 'http', idHeader = 'x-request-id', headers = [], ignore = [], context = false } = options;
  if (typeof logger !== 'string' && !isLogger(logger))
    refuse('logger', 'a name, or a logger from getLogger', logger);
  if (typeof context !== 'boolean') refuse('context', 'true or false', context);
  return {
    idHeader: idHeader === false ? null : headerName('idHeader', idHeader),
    headers: listOf('headers', headers, headerName),
    ignore: listOf('ignore', ignore, ignoredPath),
    context,
    logger: typeof logger === 'string' ? runtime().getLogger(logger) : logger,
  };
}

function isLogger(value: unknown): boolean {
  return typeof (value as Partial<Logger> | null)?.traceEntry === 'function';
}

function listOf<T>(place: string, list: unknown, check: (place: string, item: unknown) => T): T[] {
  if (!Array.isArray(list)) refuse(place, 'an array', list);
  return Array.from(list, (item, index) => check(`${place}[${index}]`, item));
}

function headerName(place: string, name: unknown): string {
  if (typeof name !== 'string' || !HEADER_NAME.test(name)) refuse(place, "a header's name", name);
  return name.toLowerCase();
}

function ignoredPath(place: string, path: unknown): string | RegExp {
  // With these flags an expression would start where its last match ended.
  if (types.isRegExp(path)) return new RegExp(path.source, path.flags.replace(/[gy]/g, ''));
  if (typeof path !== 'string' || !/^\/[^?*]*$/.test(path))
    refuse(place, 'a path that starts with / and has no ? or *, or a RegExp', path);
  return path;
}

function refuse(place: string, expected: string, value: unknown): never {
  const shown = inspect(value, { depth: -1, maxStringLength: 80 });
  throw new TypeError(`logRequests: ${place}: expected ${expected}, got ${shown}`);
}
