import { readFileSync } from 'node:fs';
import { build } from 'hdr-histogram-js';

export const PERCENTILES = [50, 75, 90, 95, 98, 99, 99.5, 99.8, 99.9, 99.95, 99.98, 99.99];

/** Reads a probe's response times into an HdrHistogram. Gives `p50` and so on, and `max`, in microseconds. */
export function readPercentiles(file) {
  const histogram = build({ numberOfSignificantValueDigits: 3 });
  for (const micros of new Float32Array(new Uint8Array(readFileSync(file)).buffer)) {
    histogram.recordValue(Math.max(1, Math.round(micros * 1e3)));
  }
  const entries = PERCENTILES.map((p) => [`p${p}`, histogram.getValueAtPercentile(p) / 1e3]);
  return { ...Object.fromEntries(entries), max: histogram.maxValue / 1e3 };
}
