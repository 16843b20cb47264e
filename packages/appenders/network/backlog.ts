import { ByteSink } from '../../layouts/index.js';

/** Encoded events that travel together. */
export class Batch {
  readonly sink: ByteSink;
  count = 0;
  /** How many events, from the first, need no further attempt. */
  settled = 0;
  /** The ring position of the first event. */
  position = 0;
  private ends = new Int32Array(64);

  constructor(capacity: number) {
    this.sink = new ByteSink(capacity);
  }

  get memory(): number {
    return this.sink.bytes.length + this.ends.byteLength;
  }

  startOf(index: number): number {
    return index === 0 ? 0 : this.ends[index - 1];
  }

  endOf(index: number): number {
    return this.ends[index];
  }

  /** Makes an event of what has been written to `sink` since the last one. */
  commit(position: number): void {
    if (this.count === 0) this.position = position;
    if (this.count === this.ends.length) {
      const larger = new Int32Array(this.count * 2);
      larger.set(this.ends);
      this.ends = larger;
    }
    this.ends[this.count++] = this.sink.position;
  }

  /** Forgets what has been written since the last event. */
  rollBack(): void {
    this.sink.position = this.startOf(this.count);
  }

  clear(): void {
    this.sink.clear();
    this.count = this.settled = 0;
  }
}

export interface BacklogLimits {
  /** The memory of all waiting batches. The event that crosses it is still taken. */
  readonly bytes: number;
  readonly batchBytes: number;
  readonly batchEvents: number;
}

const USUAL_EVENT_BYTES = 256;
const USUAL_BATCH_BYTES = 64 * 1024;

/** A bounded queue of batches. Layouts write straight into the newest; delivered ones are used again. */
export class Backlog {
  /** Takes new events. It is never being sent. */
  open: Batch;
  events = 0;
  private readonly sealed: Batch[] = [];
  private readonly spare: Batch[] = [];
  private sealedMemory = 0;
  private readonly batchBytes: number;
  private readonly capacity: number;

  constructor(private readonly limits: BacklogLimits) {
    // The batch on its way must leave most of the room to new events.
    this.batchBytes = Math.min(limits.batchBytes, Math.floor(limits.bytes / 8));
    const usual = Math.min(this.batchBytes, USUAL_BATCH_BYTES, limits.batchEvents * USUAL_EVENT_BYTES);
    this.capacity = usual + (usual >> 3);
    this.open = new Batch(this.capacity);
  }

  get full(): boolean {
    return this.sealedMemory + this.open.sink.position >= this.limits.bytes;
  }

  get halfFull(): boolean {
    return this.sealedMemory + this.open.sink.position >= this.limits.bytes / 2;
  }

  /** Whether the oldest batch takes no more events. */
  get ripe(): boolean {
    return this.sealed.length > 0;
  }

  get oldest(): Batch | null {
    if (this.ripe) return this.sealed[0];
    return this.open.count > 0 ? this.open : null;
  }

  /** Makes an event of what has been written to the open batch. */
  commit(position: number): void {
    const open = this.open;
    open.commit(position);
    this.events++;
    if (open.sink.position >= this.batchBytes || open.count >= this.limits.batchEvents) this.seal();
  }

  /** The oldest batch, which from now on does not change. It stays queued until `release`. */
  take(): Batch {
    if (!this.ripe) this.seal();
    return this.sealed[0];
  }

  release(): void {
    const batch = this.sealed.shift() as Batch;
    this.sealedMemory -= batch.memory;
    this.events -= batch.count;
    batch.clear();
    if (batch.memory * (this.spare.length + 1) <= this.limits.bytes / 4) this.spare.push(batch);
  }

  /** Gives back half of the memory that a burst has left behind. */
  trim(): void {
    this.spare.length = (this.spare.length + 1) >> 1;
  }

  /** Empties the queue and returns the number of events that were not settled. */
  discard(): number {
    const batches = [...this.sealed.splice(0), this.open];
    this.open = new Batch(0);
    this.events = this.sealedMemory = this.spare.length = 0;
    return batches.reduce((sum, batch) => sum + batch.count - batch.settled, 0);
  }

  private seal(): void {
    this.sealed.push(this.open);
    this.sealedMemory += this.open.memory;
    this.open = this.spare.pop() ?? new Batch(this.capacity);
  }
}
