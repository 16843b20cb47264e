import type { SharedMemory } from '../drain/index.js';
import { Header, Kind } from '../record/index.js';
import { Slot } from '../ring/index.js';

/** Counts for the whole process. `published` is always `written + lost + pending`. */
export interface Stats {
  /** Events that entered the ring. */
  readonly published: number;
  /** Events that every appender on their way has taken or filtered out. */
  readonly written: number;
  /** Events that an appender could not write. */
  readonly lost: number;
  /** Events in the ring now. */
  readonly pending: number;
  /** Events that never entered the ring, mostly because it was full. */
  readonly dropped: number;
  /** Faults reported, to `onError` or on standard error. */
  readonly errors: number;
}

/** Callers keep no count, to save an atomic operation. So this walks the ring, and under load it is a close estimate. */
export function readStats(memory: SharedMemory): Stats {
  const { ring } = memory;
  const consumed = memory.consumed.value;
  const lost = Math.min(memory.lost.value, consumed);
  let pending = 0;
  for (let position = ring.released, end = ring.cursor; ((end - position) | 0) > 0; ) {
    const index = position & (ring.capacity - 1);
    const slots = Atomics.load(ring.stamps, index);
    if (slots !== 0 && ring.bytes[(index << Slot.Shift) + Header.ThreadAndKind] === Kind.Event) pending++;
    position = (position + Math.max(slots, 1)) | 0;
  }
  const { dropped, errors } = memory;
  return {
    published: consumed + pending,
    written: consumed - lost,
    lost,
    pending,
    dropped: dropped.reduce((sum, counter) => sum + counter.value, 0),
    errors: errors.value,
  };
}
