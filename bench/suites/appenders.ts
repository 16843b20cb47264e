import { atMost } from '../report/targets.js';
import { costCases } from './cost.js';
import type { Suite } from './suite.js';

const OTHERS = ['File', 'RollingFile', 'RollingRandomAccessFile', 'MemoryMappedFile', 'Console'];

export const appenders: Suite = {
  name: 'appenders',
  cases: [
    ...costCases('parameters', ['plain-writes', 'ringlog-journal', 'ringlog', 'ringlog-socket']),
    ...OTHERS.flatMap((appender) =>
      costCases('parameters', ['ringlog'], { id: `parameters/ringlog-${appender}`, appender, rounds: 1 }),
    ),
    ...costCases('parameters', ['ringlog-sync', 'ringlog-low-garbage', 'ringlog-classic'], { rounds: 1 }),
  ],
  targets(figures) {
    const caller = (logger: string): number => figures.of('parameters', logger, 'callerNs');
    return [
      atMost(
        1.25,
        "caller's time, with the journal to without",
        caller('ringlog-journal'),
        caller('ringlog'),
      ),
      // "The same", within what two runs of one case differ by.
      atMost(1.1, "caller's time, Socket to file", caller('ringlog-socket'), caller('ringlog')),
    ];
  },
};
