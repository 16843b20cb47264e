import type { Probe } from '../case/spec.js';

export type Column = [metric: string, title: string];

const CALLS: Column[] = [
  ['callerNs', 'Caller, ns'],
  ['burstNs', 'In bursts, ns'],
  ['linesPerSecond', 'Lines/s'],
  ['cpuNs', 'CPU, ns'],
  ['lineBytes', 'Line, B'],
];

const PERCENTILES: Column[] = [
  ['p50', 'p50, µs'],
  ['p99', 'p99'],
  ['p99.9', 'p99.9'],
];

const garbageOf = (thread: string, name: string): Column[] => [
  [`${thread}Bytes`, `${name}, B/call`],
  [`${thread}MbPerSecond`, 'MB/s'],
  [`${thread}Collections`, 'GCs'],
  [`${thread}PauseMs`, 'Pause, ms'],
];

/** The columns of each probe's table. */
export const COLUMNS: Record<Probe, Column[]> = {
  calls: CALLS,
  threads: CALLS,
  'server-cost': [
    ['mainThread', 'Main thread, µs'],
    ['mainThreadAboveNone', 'Above no logger'],
    ['mainThreadAboveFloor', 'Above the floor'],
    ['allThreads', 'All threads, µs'],
    ['allThreadsAboveFloor', 'Above the floor'],
    ['lineBytes', 'Line, B'],
  ],
  'server-latency': [...PERCENTILES, ['max', 'Max']],
  response: [
    ...PERCENTILES,
    ['p99.99', 'p99.99'],
    ['max', 'Max'],
    ['backlog', 'Backlog'],
    ['cpuPercent', 'CPU, %'],
  ],
  garbage: [
    ['seconds', 'Seconds'],
    ['calls', 'Calls'],
    ...garbageOf('caller', 'Caller'),
    ...garbageOf('drain', 'Own thread'),
  ],
  startup: [
    ['returnedMs', 'Call returned, ms'],
    ['writtenMs', 'Line written, ms'],
  ],
  footprint: [
    ['residentMb', 'Resident, MB'],
    ['idlePercent', 'Idle, % of a core'],
  ],
};
