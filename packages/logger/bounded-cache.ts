const CAPACITY = 1024;
/** Keeping a value costs more than making one, so in a flood of keys only one miss in sixteen is kept. */
const REFUSALS = 15 * CAPACITY;

/** A cache that starts again when it is full and keeps missing, so that it follows a program's habits. */
export class BoundedCache<T> extends Map<string, T> {
  private refusals = 0;

  /** Call after a miss, and `set` the value only if this is true. */
  admits(): boolean {
    if (this.size < CAPACITY) return true;
    if (++this.refusals < REFUSALS) return false;
    this.refusals = 0;
    this.clear();
    return true;
  }
}
