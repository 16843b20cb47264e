import { formatNumber } from './figures.js';

export interface Target {
  name: string;
  goal: string;
  /** Null if a figure is missing. */
  measured: string | null;
  met: boolean;
}

function ratio(
  name: string,
  goal: string,
  above: number,
  below: number,
  isMet: (value: number) => boolean,
): Target {
  if (Number.isNaN(above) || Number.isNaN(below)) return { name, goal, measured: null, met: false };
  const parts = `(${formatNumber(above)} / ${formatNumber(below)})`;
  // A cost above a floor can come out at zero or less, and then it is smaller than the noise.
  if (above <= 0 || below <= 0) return { name, goal, measured: `lost in the noise ${parts}`, met: false };
  return { name, goal, measured: `${formatNumber(above / below)}x ${parts}`, met: isMet(above / below) };
}

export function atLeast(goal: number, name: string, above: number, below: number): Target {
  return ratio(name, `≥ ${goal}x`, above, below, (value) => value >= goal);
}

export function atMost(goal: number, name: string, above: number, below: number): Target {
  return ratio(name, `≤ ${goal}x`, above, below, (value) => value <= goal);
}

/** A bound on a figure itself. */
export function limit(goal: number, name: string, value: number): Target {
  const measured = Number.isNaN(value) ? null : formatNumber(value);
  return { name, goal: goal === 0 ? '0' : `< ${goal}`, measured, met: value < goal || value === 0 };
}

export function either(name: string, ...targets: Target[]): Target {
  const known = targets.every((target) => target.measured !== null);
  return {
    name,
    goal: targets.map((target) => target.goal).join(' or '),
    measured: known ? targets.map((target) => target.measured).join(', ') : null,
    met: targets.some((target) => target.met),
  };
}
