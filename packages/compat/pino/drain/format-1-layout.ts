import { createLayout, defineLayout, type Layout, type LayoutContext } from '../../../layouts/index.js';

/**
 * The layout of pino's destinations in a journal of format 1. There a record's logger name says how it is written:
 * a `LineStyle` as JSON, or an empty text for a finished line. Any other name marks one of ringlog's own notices.
 */
export const format1Layout = defineLayout({
  options: {},
  create(_, context) {
    const known = new Map<string, Layout>();
    return {
      encode(event, sink) {
        const name = event.text(event.logger).toString();
        const layout = known.get(name) ?? layoutNamed(name, context);
        known.set(name, layout);
        layout.encode(event, sink);
      },
    };
  },
});

function layoutNamed(name: string, context: LayoutContext): Layout {
  if (name.startsWith('{')) return createLayout({ ...JSON.parse(name), type: 'Prerendered' }, context);
  return createLayout({ type: name === '' ? 'Verbatim' : 'JsonLayout' }, context);
}
