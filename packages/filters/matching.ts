import { option, type Values } from '../plugin/index.js';
import type { RecordReader } from '../record/index.js';
import { type Filter, Result } from './filter.js';

const RESULTS = { ACCEPT: Result.Accept, NEUTRAL: Result.Neutral, DENY: Result.Deny };
const result = option.choice('ACCEPT', 'NEUTRAL', 'DENY');

export const OUTCOME_OPTIONS = {
  onMatch: result('The result for an event that matches.', { default: 'NEUTRAL' }),
  onMismatch: result('The result for an event that does not match.', { default: 'DENY' }),
};

/** Whether an event matches; null when the filter does not apply to it, which is always NEUTRAL. */
export type Test = (event: RecordReader) => boolean | null;

/** What a test looks at: only the level, time, logger, marker and context, or the call's arguments too. */
export type Reads = 'header' | 'arguments';

export class MatchingFilter implements Filter {
  readonly needsArguments: boolean;
  readonly canAccept: boolean;
  private readonly onMatch: Result;
  private readonly onMismatch: Result;

  constructor(
    outcomes: Values<typeof OUTCOME_OPTIONS>,
    reads: Reads,
    private readonly test: Test,
  ) {
    this.onMatch = RESULTS[outcomes.onMatch];
    this.onMismatch = RESULTS[outcomes.onMismatch];
    this.needsArguments = reads === 'arguments';
    this.canAccept = this.onMatch === Result.Accept || this.onMismatch === Result.Accept;
  }

  filter(event: RecordReader): Result {
    const matches = this.test(event);
    if (matches === null) return Result.Neutral;
    return matches ? this.onMatch : this.onMismatch;
  }
}
