import { atMost } from '../report/targets.mjs';
import { COST_COLUMNS, costCases } from './cost.mjs';

const OTHERS = ['File', 'RollingFile', 'RollingRandomAccessFile', 'MemoryMappedFile', 'Console'];

export const appenders = {
  name: 'appenders',
  cases: [
    ...costCases('parameters', ['plain-writes', 'ringlog-journal', 'ringlog', 'ringlog-socket']),
    ...OTHERS.flatMap((appender) =>
      costCases('parameters', ['ringlog'], { id: `parameters/ringlog-${appender}`, appender, rounds: 1 }),
    ),
    ...costCases('parameters', ['ringlog-sync', 'ringlog-low-garbage', 'ringlog-classic'], { rounds: 1 }),
  ],
  columns: COST_COLUMNS,
  targets(figures) {
    const caller = (logger) => figures.of('parameters', logger, 'callerNs');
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
