import { LAYOUTS } from '../../layouts/index.js';
import { option } from '../../plugin/index.js';
import { defineAppender } from '../appender.js';
import { CONNECTION_OPTIONS, checkConnection, connect, isSecure, PORT_RANGE } from './connection.js';
import { wholeEvents } from './datagrams.js';

const { Rfc5424Layout } = LAYOUTS;

/** RFC 5424 messages over TCP (RFC 6587), TLS (RFC 5425) or UDP (RFC 5426). It takes the layout's options itself. */
export const Syslog = defineAppender({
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

  create(options, context) {
    const { origin, levels } = context;
    const layout = Rfc5424Layout.create({ newLine: false, ...options }, { origin, levels, colours: false });
    const { port = isSecure(options) ? 6514 : 514, framing = 'octetCounting' } = options;
    return connect({ ...options, port }, { layout, framing, splitter: wholeEvents }, context);
  },
});
