import { STANDARD_LEVELS } from '../../record/index.js';
import type { LevelMapping, LoggerOptions } from './types.js';

export type CustomLevels = Readonly<Record<string, number>> | null | undefined;
export type Comparison = (level: number, threshold: number) => boolean;

/** `silent` is in both tables, but is not enumerable. */
export function mapLevels(custom?: CustomLevels, onlyCustom = false): LevelMapping {
  const values = Object.defineProperty({}, 'silent', { value: Infinity }) as LevelMapping['values'];
  const labels = Object.defineProperty({}, Infinity, { value: 'silent' }) as LevelMapping['labels'];
  for (const [label, level] of [
    ...Object.entries(onlyCustom ? {} : STANDARD_LEVELS),
    ...Object.entries(custom ?? {}),
  ]) {
    if (label === 'silent') throw new RangeError('customLevels.silent cannot be redefined');
    if ((level | 0) !== Number(level)) throw new RangeError(`customLevels.${label} must be a 32-bit integer`);
    values[label] = level;
    labels[level] = label;
  }
  return { labels, values };
}

export function refuseCollisions({ labels, values }: LevelMapping, custom: CustomLevels): void {
  for (const [label, level] of Object.entries(custom ?? {})) {
    if (label in values) throw new Error('levels cannot be overridden');
    if (level in labels) throw new Error('pre-existing level values cannot be used for new levels');
  }
}

export const ascending: Comparison = (level, threshold) => level >= threshold;
const descending: Comparison = (level, threshold) => level <= threshold;

export function comparisonOf(option: LoggerOptions['levelComparison']): Comparison {
  if (typeof option === 'function') return option;
  if (option === 'ASC' || option === 'DESC') return option === 'ASC' ? ascending : descending;
  throw new Error('Levels comparison should be one of "ASC", "DESC" or "function" type');
}
