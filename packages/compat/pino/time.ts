import type { LineStyle } from '../../layouts/index.js';
import type { TimeFn } from './types.js';

const NANOS_PER_MILLI = 1_000_000n;
/** The wall clock minus the monotonic one. */
const offsetNanos = BigInt(Date.now()) * NANOS_PER_MILLI - process.hrtime.bigint();

export const stdTimeFunctions: Record<
  'nullTime' | 'epochTime' | 'unixTime' | 'isoTime' | 'isoTimeNano',
  TimeFn
> = {
  nullTime: () => '',
  epochTime: () => `,"time":${Date.now()}`,
  unixTime: () => `,"time":${Math.round(Date.now() / 1000)}`,
  isoTime: () => `,"time":"${new Date(Date.now()).toISOString()}"`,
  isoTimeNano() {
    const nanos = process.hrtime.bigint() + offsetNanos;
    const toMillis = new Date(Number(nanos / NANOS_PER_MILLI)).toISOString().slice(0, -1);
    return `,"time":"${toMillis}${String(nanos % NANOS_PER_MILLI).padStart(6, '0')}Z"`;
  },
};

/** The functions that the drain thread can stand in for. */
const FORMS = new Map<TimeFn, LineStyle['time']>([
  [stdTimeFunctions.nullTime, 'none'],
  [stdTimeFunctions.epochTime, 'epoch'],
  [stdTimeFunctions.unixTime, 'unix'],
  [stdTimeFunctions.isoTime, 'iso'],
]);

export function timeFormOf(time: TimeFn): LineStyle['time'] {
  return FORMS.get(time) ?? 'given';
}
