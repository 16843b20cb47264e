import type { Layout } from '../../layouts/index.js';
import { OptionError, option, type Values } from '../../plugin/index.js';
import type { Appender, AppenderContext } from '../appender.js';
import { DatagramTransport } from './datagram-transport.js';
import type { Splitter } from './datagrams.js';
import { type Framing, framed } from './framing.js';
import { BUFFER_SIZE_OPTION, NetworkAppender } from './network-appender.js';
import { StreamTransport } from './stream-transport.js';
import { TLS_OPTION } from './tls.js';
import { LONGEST_TIMER } from './waiting.js';

/** What Socket and Syslog have in common. */
export const CONNECTION_OPTIONS = {
  host: option.string("The collector's name or address.", { required: true }),
  protocol: option.choice(
    'TCP',
    'TLS',
    'SSL',
    'UDP',
  )('The transport; SSL is a name for TLS.', {
    default: 'TCP',
  }),
  tls: TLS_OPTION,
  bufferSize: BUFFER_SIZE_OPTION,
  connectTimeoutMillis: option.duration('How long connecting may take; 0 for no limit.', { default: '10s' }),
  writeTimeoutMillis: option.duration(
    'How long one write may stall before a new connection; 0 for no limit.',
    {
      default: '60s',
    },
  ),
  reconnectionDelayMillis: option.duration('The longest pause between attempts.', { default: '5s', min: 1 }),
};

export const PORT_RANGE = { min: 1, max: 65_535 } as const;

type Connection = Values<typeof CONNECTION_OPTIONS>;

/** How events are told apart: by a framing on a stream, by a splitter on UDP. */
export interface Packaging {
  readonly layout: Layout;
  readonly framing: Framing;
  readonly splitter: Splitter;
}

/** Also the most that a broken connection can send twice. */
const BATCH_BYTES = 64 * 1024;

export function isSecure({ protocol }: Connection): boolean {
  return protocol === 'TLS' || protocol === 'SSL';
}

export function checkConnection(options: Connection & { framing?: Framing }): void {
  if (!/^[^\s/@[\]]+$/.test(options.host) || /^[^:]*:[^:]*$/.test(options.host)) {
    throw new OptionError('host', 'must be a bare name or address, without a scheme, a port or brackets');
  }
  if (options.tls !== undefined && !isSecure(options)) {
    throw new OptionError('tls', `has no effect with the protocol ${options.protocol}; use the protocol TLS`);
  }
  if (options.framing !== undefined && options.protocol === 'UDP') {
    throw new OptionError('framing', 'has no effect with UDP, where each event is a datagram');
  }
}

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
