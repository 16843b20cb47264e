import type { RecordReader } from '../record/index.js';
import { type Filter, Result } from './filter.js';

/** The first result that is not NEUTRAL decides. */
export class CompositeFilter implements Filter {
  readonly needsArguments: boolean;
  readonly canAccept: boolean;

  constructor(private readonly filters: readonly Filter[]) {
    this.needsArguments = filters.some((filter) => filter.needsArguments);
    this.canAccept = filters.some((filter) => filter.canAccept);
  }

  filter(event: RecordReader): Result {
    for (let i = 0; i < this.filters.length; i++) {
      const result = this.filters[i].filter(event);
      if (result !== Result.Neutral) return result;
    }
    return Result.Neutral;
  }
}
