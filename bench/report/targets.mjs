// A target is `{ name, goal, measured, met }`, where `measured` is null if a figure is missing.
import { formatNumber } from './figures.mjs';

function ratio(name, goal, above, below, isMet) {
  const value = above / below;
  const measured = `${formatNumber(value)}x (${formatNumber(above)} / ${formatNumber(below)})`;
  return { name, goal, measured: Number.isNaN(value) ? null : measured, met: isMet(value) };
}

export function atLeast(goal, name, above, below) {
  return ratio(name, `≥ ${goal}x`, above, below, (value) => value >= goal);
}

export function atMost(goal, name, above, below) {
  return ratio(name, `≤ ${goal}x`, above, below, (value) => value <= goal);
}

/** A bound on a figure itself. */
export function limit(goal, name, value) {
  const measured = Number.isNaN(value) ? null : formatNumber(value);
  return { name, goal: goal === 0 ? '0' : `< ${goal}`, measured, met: value < goal || value === 0 };
}

export function either(name, ...targets) {
  const known = targets.every((target) => target.measured !== null);
  return {
    name,
    goal: targets.map((target) => target.goal).join(' or '),
    measured: known ? targets.map((target) => target.measured).join(', ') : null,
    met: targets.some((target) => target.met),
  };
}
