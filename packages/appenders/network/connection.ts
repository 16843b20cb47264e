import type { Layout } from '../../layouts/index.js';
import type { Appender, AppenderContext } from '../appender.js';
import { DatagramTransport } from './datagram-transport.js';
import type { Splitter } from './datagrams.js';
import { framed } from './framing.js';
import { NetworkAppender } from './network-appender.js';
import { type Connection, type Framing, isSecure, LONGEST_TIMER } from './options.js';
import { StreamTransport } from './stream-transport.js';

/** How events are told apart: by a framing on a stream, by a splitter on UDP. */
export interface Packaging {
  readonly layout: Layout;
  readonly framing: Framing;
  readonly splitter: Splitter;
}

/** Also the most that a broken connection can send twice. */
const BATCH_BYTES = 64 * 1024;

export function connect(
  options: Connection & { port: number },
  { layout, framing, splitter }: Packaging,
  context: AppenderContext,
): Appender {
  const { host, port } = options;
  const delivery = {
    bytes: options.bufferSize,
    batchBytes: BATCH_BYTES,
    batchEvents: BATCH_BYTES,
    linger: 0,
    longestBackOff: options.reconnectionDelayMillis,
  };
  if (options.protocol === 'UDP') {
    return new NetworkAppender(context, layout, delivery, (reporter) => {
      return new DatagramTransport(host, port, splitter, reporter);
    });
  }
  const stream = {
    host,
    port,
    tls: isSecure(options) ? (options.tls ?? {}) : null,
    connectTimeout: Math.min(options.connectTimeoutMillis || LONGEST_TIMER, LONGEST_TIMER),
    writeTimeout: Math.min(options.writeTimeoutMillis || LONGEST_TIMER, LONGEST_TIMER),
  };
  return new NetworkAppender(context, framed(layout, framing), delivery, (reporter) => {
    return new StreamTransport(stream, reporter);
  });
}
