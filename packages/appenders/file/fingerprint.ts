import type { FileWrite } from '../checkpoint.js';

export enum Fingerprint {
  /** Bytes kept as they are, to search by. */
  Lead = 4,
  /** Bytes hashed at each end of a write: enough to take in a time and a message. */
  Span = 256,
}

/** Notes in `write` how to know the first `write.length` bytes of `view` again. */
export function fingerprint(write: FileWrite, view: DataView): void {
  const span = Math.min(write.length, Fingerprint.Span);
  write.lead = view.getInt32(0, true);
  write.headHash = hash(view, 0, span);
  write.tailHash = span === write.length ? write.headHash : hash(view, write.length - span, write.length);
}

/** 30 bits, which V8 returns unboxed on every platform. */
export function hash(view: DataView, start: number, end: number): number {
  let state = 0x1505;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    state = Math.imul(state ^ view.getInt32(at, true), 0x2c1b3c6d);
    state ^= state >>> 15;
  }
  for (; at < end; at++) state = Math.imul(state ^ view.getUint8(at), 0x2c1b3c6d);
  return state >>> 2;
}
