import { hashBytes, type RecordReader, Tag, type Value } from '../../record/index.js';
import { hasMembers } from './value.js';

/** The parts of an event that hold keys, in rising order of precedence. Combine them with `|`. */
export enum FieldSource {
  Context = 1,
  /** Bindings, then the call's fields. */
  Fields = 2,
  /** The data of a StructuredDataMessage. */
  Structured = 4,
}

export type KeyFilter = (event: RecordReader, key: Value) => boolean;

enum Count {
  Initial = 16,
  /** Up to here, comparing every pair of keys beats hashing. */
  Few = 24,
  /** Room for more than this is given back. */
  Kept = 4096,
}

/** A reusable list of an event's keys and values. A key appears once, in its first place, with its last value. */
export class FieldList {
  /** An interned key is in its negative form. */
  keys: Int32Array = new Int32Array(Count.Initial);
  values: Int32Array = new Int32Array(Count.Initial);
  count = 0;
  private buckets: Int32Array = new Int32Array(0);
  private objects = 0;
  private allInterned = true;

  /** Replaces the list's content. Sorted keys are in the order of their code points. */
  collect(
    event: RecordReader,
    sources: FieldSource = FieldSource.Context | FieldSource.Fields,
    sorted = false,
  ): this {
    this.clear();
    if (sources & FieldSource.Context) this.add(event, event.context);
    if (sources & FieldSource.Fields) {
      for (let i = 0; i < event.fieldGroupCount; i++) this.add(event, event.fieldGroups[i]);
    }
    if (sources & FieldSource.Structured) this.add(event, event.item(event.structured, 2));
    return this.merge(event, sorted);
  }

  /** `clear`, `add` and `merge` are the steps of `collect`, for other sets of objects. */
  clear(): void {
    if (this.keys.length > Count.Kept && this.count < Count.Kept / 4) {
      this.count = 0;
      this.resize(Count.Initial);
      this.buckets = new Int32Array(0);
    }
    this.count = this.objects = 0;
    this.allInterned = true;
  }

  /** Does nothing for a value that is not an object. */
  add(event: RecordReader, object: Value, accepts: KeyFilter | null = null): void {
    if (!hasMembers(event, object)) return;
    this.objects++;
    for (let at = event.first(object), end = event.end(object); at < end; ) {
      if (this.count === this.keys.length) this.resize(this.count * 2);
      const key = event.resolve(at);
      const value = event.next(at);
      at = event.next(value);
      if (accepts !== null && !accepts(event, key)) continue;
      if (key > 0) this.allInterned = false;
      this.keys[this.count] = key;
      this.values[this.count++] = value;
    }
  }

  merge(event: RecordReader, sorted = false): this {
    if (this.objects > 1) {
      if (this.allInterned && this.count <= Count.Few) this.mergeFew();
      else this.mergeMany(event);
    }
    if (sorted) this.sort(event);
    return this;
  }

  private mergeFew(): void {
    const { keys, values, count } = this;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const key = keys[i];
      let place = 0;
      while (place < kept && keys[place] !== key) place++;
      if (place === kept) keys[kept++] = key;
      values[place] = values[i];
    }
    this.count = kept;
  }

  private mergeMany(event: RecordReader): void {
    const { keys, values, count } = this;
    const size = 1 << (33 - Math.clz32(count));
    if (this.buckets.length < size) this.buckets = new Int32Array(size);
    const buckets = this.buckets;
    for (let i = 0; i < size; i++) buckets[i] = -1;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const key = keys[i];
      const { bytes, start, end } = event.text(key);
      let bucket = hashBytes(bytes, start, end) & (size - 1);
      while (buckets[bucket] >= 0 && compareKeys(event, keys[buckets[bucket]], key) !== 0) {
        bucket = (bucket + 1) & (size - 1);
      }
      if (buckets[bucket] < 0) {
        buckets[bucket] = kept;
        keys[kept++] = key;
      }
      values[buckets[bucket]] = values[i];
    }
    this.count = kept;
  }

  /** Heapsort, because the built-in sort allocates. */
  private sort(event: RecordReader): void {
    for (let i = (this.count >> 1) - 1; i >= 0; i--) this.sift(event, i, this.count);
    for (let end = this.count - 1; end > 0; end--) {
      this.swap(0, end);
      this.sift(event, 0, end);
    }
  }

  private sift(event: RecordReader, from: number, end: number): void {
    const keys = this.keys;
    for (let parent = from, child = 2 * from + 1; child < end; parent = child, child = 2 * child + 1) {
      if (child + 1 < end && compareKeys(event, keys[child], keys[child + 1]) < 0) child++;
      if (compareKeys(event, keys[parent], keys[child]) >= 0) return;
      this.swap(parent, child);
    }
  }

  private swap(a: number, b: number): void {
    const { keys, values } = this;
    const key = keys[a];
    const value = values[a];
    keys[a] = keys[b];
    values[a] = values[b];
    keys[b] = key;
    values[b] = value;
  }

  private resize(length: number): void {
    const { keys, values, count } = this;
    this.keys = new Int32Array(length);
    this.values = new Int32Array(length);
    this.keys.set(keys.subarray(0, count));
    this.values.set(values.subarray(0, count));
  }
}

/** A member of the structured data, a field or a binding; or 0. */
export function findField(event: RecordReader, key: Uint8Array): Value {
  const data = event.item(event.structured, 2);
  return (hasMembers(event, data) ? event.member(data, key) : 0) || event.field(key);
}

/** Whether a field or a binding has the key and the text of this member of the context. */
export function isRepeatedByField(event: RecordReader, key: Value, value: Value): boolean {
  if (event.tag(value) !== Tag.String) return false;
  for (let i = 0; i < event.fieldGroupCount; i++) {
    const group = event.fieldGroups[i];
    for (let at = event.first(group), end = event.end(group); at < end; ) {
      const other = event.next(at);
      const mayRepeat = event.tag(other) === Tag.String && compareKeys(event, key, at) === 0;
      if (mayRepeat && compareKeys(event, value, other) === 0) return true;
      at = event.next(other);
    }
  }
  return false;
}

function compareKeys(event: RecordReader, a: Value, b: Value): number {
  if (a === b) return 0;
  const { bytes, start, end } = event.text(a);
  const other = event.text(b);
  const common = Math.min(end - start, other.end - other.start);
  for (let i = 0; i < common; i++) {
    const difference = bytes[start + i] - other.bytes[other.start + i];
    if (difference !== 0) return difference;
  }
  return end - start - (other.end - other.start);
}
