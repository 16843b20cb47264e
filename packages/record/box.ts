import type { Formattable, StringBuilder } from './builder.js';

/** Brands go by registered symbol, because `instanceof` fails between two copies of the package. */
export const BOXED: unique symbol = Symbol.for('ringlog.box');

/** A number on its way into a log call. */
export class BoxedNumber implements Formattable {
  /** @internal */
  readonly [BOXED] = new Float64Array(1);

  formatTo(builder: StringBuilder): void {
    builder.appendNumberFrom(this[BOXED], 0);
  }

  valueOf(): number {
    return this[BOXED][0];
  }

  toJSON(): number {
    return this.valueOf();
  }
}

const POOL_SIZE = 32;
const pool = Array.from({ length: POOL_SIZE }, () => new BoxedNumber());
let next = 0;

const incoming = new Float64Array(1);

/**
 * Passes a fraction to a log call without the 16 bytes that V8 spends on boxing it.
 * The result is reused 32 calls later, so do not keep it.
 */
export function box(value: number): BoxedNumber {
  // V8 always inlines a function as short as this one, and otherwise `value` would be boxed on its way here.
  incoming[0] = value;
  return boxIncoming();
}

function boxIncoming(): BoxedNumber {
  next = (next + 1) & (POOL_SIZE - 1);
  const boxed = pool[next];
  boxed[BOXED][0] = incoming[0];
  return boxed;
}
