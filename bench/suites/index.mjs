import { appenders } from './appenders.mjs';
import { calls } from './calls.mjs';
import { features } from './features.mjs';
import { footprint } from './footprint.mjs';
import { garbage } from './garbage.mjs';
import { log4j } from './log4j.mjs';
import { response } from './response.mjs';
import { server } from './server.mjs';
import { startup } from './startup.mjs';
import { threads } from './threads.mjs';
import { workloads } from './workloads.mjs';

/**
 * A suite has a `name`, its `cases` (see harness/plan.mjs), the `columns` of its table, and `targets`,
 * a function of its `Figures`. A target never reaches into another suite, so each ratio is of one run.
 */
export const SUITES = [
  calls,
  log4j,
  workloads,
  features,
  appenders,
  threads,
  garbage,
  response,
  server,
  startup,
  footprint,
];
