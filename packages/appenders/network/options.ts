// The options that network appenders share. The calling thread loads this file, so it imports no network code.
import { OptionError, option, type Values } from '../../plugin/index.js';

/** Node's timers fire at once when given more. */
export const LONGEST_TIMER = 2 ** 31 - 1;

export const LARGEST_DATAGRAM = 65_507;

export const FRAMINGS = ['newline', 'null', 'octetCounting', 'none'] as const;
export type Framing = (typeof FRAMINGS)[number];

export const BUFFER_SIZE_OPTION = option.size('The memory for events that wait for the collector.', {
  default: '32MB',
  min: 64 * 1024,
});

const TLS_FIELDS = {
  caFile: option.path("A PEM file of the authorities to trust, instead of Node's own."),
  certFile: option.path("A PEM file with the client's certificate chain, for mutual TLS."),
  keyFile: option.path("A PEM file with the client's private key."),
  passphrase: option.string('The passphrase of the private key.', { secret: true }),
  servername: option.string("The name that the collector's certificate must bear, if not the host's."),
  rejectUnauthorized: option.boolean('False accepts any certificate, which lets others read the logs.'),
};

export const TLS_OPTION = option.group(TLS_FIELDS)('Certificates and their verification.');

export type TlsSettings = Values<typeof TLS_FIELDS>;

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

export type Connection = Values<typeof CONNECTION_OPTIONS>;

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
