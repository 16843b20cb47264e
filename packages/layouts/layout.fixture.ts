import { makeEvent } from '../record/event.fixture.js';
import { Levels } from '../record/index.js';
import { ByteSink, createLayout } from './index.js';

export const context = {
  origin: { pid: 7, hostname: 'box', startTime: 1000 },
  levels: new Levels({ notice: 35 }),
  colours: false,
};

/** What `write` puts into a sink that starts with no room. Throws unless it is valid UTF-8. */
export function written(write: (sink: ByteSink) => void): string {
  const sink = new ByteSink(0);
  write(sink);
  return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(
    sink.bytes.subarray(0, sink.position),
  );
}

/** Encodes the event twice, so that the caches must agree with the first rendering. */
export function render(settings, event = {}): string {
  const layout = createLayout(settings, context);
  const reader = makeEvent(event);
  const [first, second] = [0, 1].map(() => written((sink) => layout.encode(reader, sink)));
  if (first !== second) throw new Error(`${first} became ${second}`);
  return first;
}

export const pattern = (text: string, event = {}, options = {}): string =>
  render({ type: 'PatternLayout', pattern: text, ...options }, event);
