import { OptionError, option, type PluginSettings } from '../../plugin/index.js';
import { defineAppender } from '../appender.js';
import { CONNECTION_OPTIONS, checkConnection, connect, PORT_RANGE } from './connection.js';
import { gelfChunks, LARGEST_DATAGRAM, wholeEvents } from './datagrams.js';
import { FRAMINGS, type Framing } from './framing.js';

/** Fits an Ethernet frame with room for tunnels, so that no datagram is fragmented. */
const CHUNK_SIZE = 1420;

/** What the collectors of these formats expect on a stream. */
const USUAL_FRAMING: Readonly<Record<string, Framing>> = {
  GelfLayout: 'null',
  Rfc5424Layout: 'octetCounting',
};

/** Any layout over TCP, TLS or UDP. */
export const Socket = defineAppender({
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

  create(options, context) {
    const { type } = layoutOf(options);
    const layout = context.layout(false);
    const framing = options.framing ?? USUAL_FRAMING[type] ?? (layout.binary ? 'none' : 'newline');
    const splitter = type === 'GelfLayout' ? gelfChunks(options.chunkSize ?? CHUNK_SIZE) : wholeEvents;
    return connect(options, { layout, framing, splitter }, context);
  },
});

/** An appender's settings hold its layout's beside its own options. */
function layoutOf(options: object): PluginSettings {
  return (options as { layout?: PluginSettings }).layout ?? { type: 'JsonLayout' };
}
