import { channel } from 'node:diagnostics_channel';
import type { EventBuilder } from './event-builder.js';
import { type AsJson, callWrapper } from './wrappers.js';

const EMPTY_LINE = '{}\n';
const START = '{"dd":';
const END = '}\n';

/** Under Datadog's test optimization the wrapper also sends each line to this channel, so it needs the real one. */
const submissions = channel('ci:log-submission:log');

/** Whether a wrapper is dd-trace's, which adds one member to a line and does not read the rest. */
export function isDatadog(wrapper: AsJson): boolean {
  return wrapper.name === 'asJsonWithTrace' && !submissions.hasSubscribers;
}

/**
 * Gets dd-trace's ids without making the line, by giving its wrapper an empty one.
 * Older releases leave the line alone, and pass on an object that has the ids.
 */
export function probeDatadog(wrapper: AsJson, logger: unknown, builder: EventBuilder, level: number): void {
  const line = callWrapper(
    wrapper,
    logger,
    [builder.object ?? {}, builder.message.value, level, ''],
    (object) => {
      builder.object = object;
      return EMPTY_LINE;
    },
  );
  if (line.startsWith(START)) builder.datadog = line.slice(START.length, -END.length);
}
