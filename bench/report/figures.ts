import { median } from '../harness/percentiles.js';
import { majorOf, type Pool } from './pool.js';

/** Three significant digits, with k and M for large numbers. */
export function formatNumber(value: number): string {
  const rounded = Number(value.toPrecision(3));
  const size = Math.abs(rounded);
  if (size >= 1e6) return `${rounded / 1e6}M`;
  if (size >= 1e4) return `${rounded / 1e3}k`;
  return String(size < 0.1 ? Number(value.toFixed(4)) : rounded);
}

/** The median, and half the range as a share of it. */
export function formatWithSpread(values: number[]): string {
  const middle = median(values);
  if (values.length < 2 || middle === 0) return formatNumber(middle);
  const halfRange = (Math.max(...values) - Math.min(...values)) / 2;
  return `${formatNumber(middle)}±${Math.round((100 * halfRange) / Math.abs(middle))}%`;
}

/** The medians of a suite's samples. Whatever was not measured is NaN, and so is all that depends on it. */
export class Figures {
  readonly nodeMajor: number;

  constructor(private readonly pool: Pool) {
    this.nodeMajor = majorOf(pool);
  }

  has(group: string, logger: string): boolean {
    return `${group}/${logger}` in this.pool.samples;
  }

  rounds(group: string, logger: string, metric: string): number[] {
    return this.pool.samples[`${group}/${logger}`]?.[metric] ?? [];
  }

  /**
   * The rounds of whichever of `modes` has the best median. Modes that were not part of the run are passed over,
   * but there is no best if one of them failed.
   */
  best(group: string, modes: string[], metric: string, better: 'lower' | 'higher'): number[] {
    if (modes.some((mode) => !this.has(group, mode) && `${group}/${mode}` in this.pool.failures)) return [];
    const ranked = modes
      .map((mode) => this.rounds(group, mode, metric))
      .filter((values) => values.length > 0)
      .sort((a, b) => median(a) - median(b));
    return ranked.at(better === 'lower' ? 0 : -1) ?? [];
  }

  of(group: string, logger: string, metric: string): number {
    return median(this.rounds(group, logger, metric));
  }

  lowest(group: string, modes: string[], metric: string): number {
    return median(this.best(group, modes, metric, 'lower'));
  }

  highest(group: string, modes: string[], metric: string): number {
    return median(this.best(group, modes, metric, 'higher'));
  }
}
