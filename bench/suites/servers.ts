// The suites in which a framework makes the log calls.
import type { Case } from '../harness/plan.js';
import { atLeast } from '../report/targets.js';
import { belowPino } from './cost.js';
import { type CaseTemplate, casesOf, PINO } from './loggers.js';
import type { Suite } from './suite.js';

/** What compiles a server is a number of requests, not a time. The workload only gets the logger started. */
const SERVER = { workload: 'constant', warmMs: 0, quick: { warmRequests: 2000 } };

export const FASTIFY: CaseTemplate = {
  ...SERVER,
  probe: 'server-cost',
  framework: 'fastify',
  warmRequests: 20_000,
  ms: 700,
};
const EXPRESS: CaseTemplate = {
  ...SERVER,
  probe: 'server-cost',
  framework: 'express',
  warmRequests: 12_000,
  ms: 1100,
  rounds: 2,
};
const PACED: CaseTemplate = { ...FASTIFY, probe: 'server-latency', rate: 5000, ms: 1500 };

export const DROP_INS = ['no-logging', 'floor', 'ringlog-pino', ...PINO];
export const PINO_CUT = PINO.map((name) => `${name}+cut`);
/** Express on older versions of Node is so slow by itself that the logger's share is lost in its noise. */
const EXPRESS_TARGET_FROM_NODE = 24;

export const server: Suite = {
  name: 'server',
  cases: [
    ...casesOf('fastify', DROP_INS, FASTIFY),
    ...casesOf('express', [...DROP_INS, 'ringlog-http'], EXPRESS),
  ],
  targets(figures) {
    const aboveFloor = (group: string): [number, number] =>
      belowPino(figures, group, 'mainThreadAboveFloor', 'ringlog-pino');
    const express = atLeast(4, 'Express above the floor: pino to ringlog/pino', ...aboveFloor('express'));
    return [
      atLeast(6, 'Fastify above the floor: pino to ringlog/pino', ...aboveFloor('fastify')),
      ...(figures.nodeMajor >= EXPRESS_TARGET_FROM_NODE ? [express] : []),
      atLeast(
        5,
        'Express above no logger: pino-http to ringlog/http',
        ...belowPino(figures, 'express', 'mainThreadAboveNone', 'ringlog-http'),
      ),
    ];
  },
};

/** `ringlog/http` against pino-http when both write the same fields. */
export const accessLog: Suite = {
  name: 'access-log',
  cases: [
    ...casesOf('express', ['no-logging', 'ringlog-http'], EXPRESS),
    ...casesOf('express', PINO, EXPRESS).map(
      (one): Case => ({ ...one, id: `${one.id}+cut`, accessLog: 'cut' }),
    ),
  ],
  targets: () => [],
};

const PACED_LOGGERS = ['no-logging', 'ringlog-pino', ...PINO];

/** Fastify's response times at a fixed rate. */
export const latency: Suite = {
  name: 'latency',
  cases: [
    ...casesOf('file', PACED_LOGGERS, PACED),
    ...casesOf('pipe', PACED_LOGGERS, { ...PACED, toPipe: true }),
  ],
  targets: () => [],
};
