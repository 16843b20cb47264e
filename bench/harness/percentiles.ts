import { readFileSync } from 'node:fs';
import { build } from 'hdr-histogram-js';
import type { Metrics } from '../case/spec.js';

export const PERCENTILES = [50, 75, 90, 95, 98, 99, 99.5, 99.8, 99.9, 99.95, 99.98, 99.99];

/** Gives `p50` and so on, and `max`, from an HdrHistogram. All times are in microseconds. */
export function percentilesOf(times: Iterable<number>): Metrics {
  const histogram = build({ numberOfSignificantValueDigits: 3 });
  for (const micros of times) histogram.recordValue(Math.max(1, Math.round(micros * 1e3)));
  const entries = PERCENTILES.map((p) => [`p${p}`, histogram.getValueAtPercentile(p) / 1e3]);
  return { ...Object.fromEntries(entries), max: histogram.maxValue / 1e3 };
}

export function readPercentiles(file: string): Metrics {
  return percentilesOf(new Float32Array(new Uint8Array(readFileSync(file)).buffer));
}

/** NaN if there are no values. */
export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
