import type { OutgoingMessage } from 'node:http';
import type { Server } from 'node:net';
import type { Logger } from '../logger/index.js';
import { checkedOptions, checkServer, type LogRequestsOptions } from './options.js';
import { instrument } from './server.js';

export type { LogRequestsOptions } from './options.js';

/** What `logRequests` adds to each request. */
export interface LoggedRequest {
  /** The id that the client sent, or else one that was made. */
  id: string;
  /** A logger whose events carry the id as `reqId`. */
  log: Logger;
}

/** Another request logger, known by its `allLogs`, declares the same members. Two declarations would not compile. */
type UnlessDeclared = 'allLogs' extends keyof OutgoingMessage ? object : LoggedRequest;

declare module 'http' {
  interface IncomingMessage extends UnlessDeclared {}
}

declare module 'http2' {
  interface Http2ServerRequest extends LoggedRequest {}
}

/**
 * Logs one line for each request of a node:http, https or http2 server, and gives each request `id` and `log`.
 * A second call replaces the options of the first. Returns a function that stops it for later requests.
 */
export function logRequests(server: Server, options?: LogRequestsOptions): () => void {
  checkServer(server);
  return instrument(server, checkedOptions(options));
}
