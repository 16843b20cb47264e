import { LAYOUTS } from '../../layouts/index.js';
import { OptionError, option, type PluginSettings } from '../../plugin/index.js';
import { declareAppender } from '../appender.js';
import { CONNECTION_OPTIONS, checkConnection, FRAMINGS, LARGEST_DATAGRAM, PORT_RANGE } from './options.js';
import { OTLP_OPTIONS, resolveSettings } from './otlp/settings.js';

const { Rfc5424Layout } = LAYOUTS;

/** Any layout over TCP, TLS or UDP. */
export const Socket = declareAppender({
  options: {
    ...CONNECTION_OPTIONS,
    port: option.number("The collector's port.", { required: true, ...PORT_RANGE }),
    framing: option.choice(...FRAMINGS)(
      'What separates events on TCP and TLS; by default it suits the layout.',
    ),
    chunkSize: option.size('The largest datagram of GELF over UDP.', { min: 128, max: LARGEST_DATAGRAM }),
  },
  defaultLayout: { type: 'JsonLayout' },
  threaded: true,

  check(options) {
    checkConnection(options);
    const layout = layoutOf(options);
    const gelf = layout.type === 'GelfLayout';
    if (options.chunkSize !== undefined && !(gelf && options.protocol === 'UDP')) {
      throw new OptionError('chunkSize', 'has no effect except with GelfLayout over UDP');
    }
    if (gelf && options.protocol !== 'UDP' && (layout.compressionType ?? 'OFF') !== 'OFF') {
      throw new OptionError(
        'protocol',
        'must be UDP for compressed GELF; on a stream, use no compressionType',
      );
    }
  },
});

/** RFC 5424 messages over TCP (RFC 6587), TLS (RFC 5425) or UDP (RFC 5426). It takes the layout's options itself. */
export const Syslog = declareAppender({
  options: {
    ...CONNECTION_OPTIONS,
    port: option.number("The collector's port; 6514 for TLS and otherwise 514 unless given.", PORT_RANGE),
    framing: option.choice('octetCounting', 'newline')('What separates messages on TCP and TLS.'),
    format: option.choice('RFC5424')('The one format there is; BSD syslog is not written.'),
    ...Rfc5424Layout.options,
  },
  defaultLayout: null,
  threaded: true,

  check(options) {
    checkConnection(options);
    Rfc5424Layout.check?.(options);
  },
});

/** OTLP/HTTP logs. */
export const OpenTelemetry = declareAppender({
  options: OTLP_OPTIONS,
  defaultLayout: null,
  threaded: true,

  check(options) {
    resolveSettings(options, process.env);
  },
});

/** An appender's settings hold its layout's beside its own options. */
export function layoutOf(options: object): PluginSettings {
  return (options as { layout?: PluginSettings }).layout ?? { type: 'JsonLayout' };
}
