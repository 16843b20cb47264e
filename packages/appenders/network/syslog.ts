import { LAYOUTS } from '../../layouts/index.js';
import { defineAppender } from '../appender.js';
import { connect } from './connection.js';
import { wholeEvents } from './datagrams.js';
import { Syslog } from './declarations.js';
import { isSecure } from './options.js';

const { Rfc5424Layout } = LAYOUTS;

export const SyslogPlugin = defineAppender({
  ...Syslog,
  create(options, context) {
    const { origin, levels } = context;
    const layout = Rfc5424Layout.create({ newLine: false, ...options }, { origin, levels, colours: false });
    const { port = isSecure(options) ? 6514 : 514, framing = 'octetCounting' } = options;
    return connect({ ...options, port }, { layout, framing, splitter: wholeEvents }, context);
  },
});
