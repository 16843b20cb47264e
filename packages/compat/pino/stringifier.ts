import { configure } from 'safe-stable-stringify';
import type { Redaction } from '../../record/index.js';
import { redacted } from './redact.js';

const HOPELESS = '"[unable to serialize, circular reference is too complex to analyze]"';

/** Makes JSON text on the calling thread, as pino does: the slow way, for what `Values` cannot copy. */
export class Stringifier {
  private readonly fallback: (value: unknown) => string | undefined;

  constructor(depthLimit: number | undefined, edgeLimit: number | undefined) {
    for (const [name, limit] of Object.entries({ depthLimit, edgeLimit })) {
      if (limit !== undefined && !(Number.isInteger(limit) && limit >= 1))
        throw new RangeError(`${name} must be a whole number of at least 1`);
    }
    this.fallback = configure({ maximumDepth: depthLimit, maximumBreadth: edgeLimit });
  }

  /** Never throws. Undefined for what JSON leaves out. */
  stringify(value: unknown, redaction: Redaction | null = null, path: string[] = []): string | undefined {
    try {
      const safe = redacted(value, redaction, path);
      try {
        return JSON.stringify(safe);
      } catch {
        return this.fallback(safe);
      }
    } catch {
      return HOPELESS;
    }
  }
}
