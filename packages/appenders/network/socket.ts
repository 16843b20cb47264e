import { defineAppender } from '../appender.js';
import { connect } from './connection.js';
import { gelfChunks, wholeEvents } from './datagrams.js';
import { layoutOf, Socket } from './declarations.js';
import type { Framing } from './options.js';

/** Fits an Ethernet frame with room for tunnels, so that no datagram is fragmented. */
const CHUNK_SIZE = 1420;

/** What the collectors of these formats expect on a stream. */
const USUAL_FRAMING: Readonly<Record<string, Framing>> = {
  GelfLayout: 'null',
  Rfc5424Layout: 'octetCounting',
};

export const SocketPlugin = defineAppender({
  ...Socket,
  create(options, context) {
    const { type } = layoutOf(options);
    const layout = context.layout(false);
    const framing = options.framing ?? USUAL_FRAMING[type] ?? (layout.binary ? 'none' : 'newline');
    const splitter = type === 'GelfLayout' ? gelfChunks(options.chunkSize ?? CHUNK_SIZE) : wholeEvents;
    return connect(options, { layout, framing, splitter }, context);
  },
});
