import { BASIC } from './basic.js';
import { FEATURES } from './features.js';
import { VARIED } from './varied.js';
import type { Workload } from './workload.js';

export const WORKLOADS: Record<string, Workload> = { ...BASIC, ...VARIED, ...FEATURES };
