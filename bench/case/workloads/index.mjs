import { BASIC } from './basic.mjs';
import { FEATURES } from './features.mjs';
import { VARIED } from './varied.mjs';

/**
 * A workload has a function for each idiom, which takes a logger and returns the call. The call gets a
 * running index. A workload may also state:
 *
 * - `bytes`: the most that one call takes in the ring, if that is over 256
 * - `lines`: the lines that a call makes, if not one
 * - `burst`: the calls in a burst, if the usual number would be too short to time
 * - `context`: values that every line carries
 */
export const WORKLOADS = { ...BASIC, ...VARIED, ...FEATURES };
