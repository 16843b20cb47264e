import type { Case } from '../harness/plan.js';
import type { Figures } from '../report/figures.js';
import type { Target } from '../report/targets.js';

export interface Suite {
  name: string;
  cases: Case[];
  /** A target never reaches into another suite, so both sides of a ratio come from the same runs. */
  targets(figures: Figures): Target[];
}
