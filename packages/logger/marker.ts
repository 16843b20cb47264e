import { Limit, type RecordWriter, Tag } from '../record/index.js';
import { BRAND, Brand, type Branded } from './brand.js';
import { perThread } from './global.js';

/** A name to route and filter events by. It also counts as each of its parents. */
export class Marker {
  /** @internal A declared private member would make the types of ESM and CommonJS incompatible. */
  private ancestry: readonly Marker[] = [];

  /** @internal */
  constructor(readonly name: string) {}

  /** @internal */
  get [BRAND](): Brand {
    return Brand.Marker;
  }

  get parents(): readonly Marker[] {
    return this.ancestry;
  }

  /** Ignores a parent that it already counts as, and one that would make a cycle. */
  addParents(...parents: Marker[]): this {
    for (const parent of parents) {
      if (!this.isInstanceOf(parent) && !parent.isInstanceOf(this))
        this.ancestry = [...this.ancestry, parent];
    }
    return this;
  }

  setParents(...parents: Marker[]): this {
    this.ancestry = [];
    return this.addParents(...parents);
  }

  remove(parent: Marker): boolean {
    const before = this.ancestry.length;
    this.ancestry = this.ancestry.filter((other) => other !== parent);
    return this.ancestry.length < before;
  }

  isInstanceOf(marker: Marker | string): boolean {
    const name = typeof marker === 'string' ? marker : marker.name;
    return this.name === name || this.ancestry.some((parent) => parent.isInstanceOf(name));
  }

  toString(): string {
    return this.ancestry.length === 0 ? this.name : `${this.name}[ ${this.ancestry.join(', ')} ]`;
  }
}

/** The one marker of this name on this thread. */
export function getMarker(name: string): Marker {
  const markers = perThread('markers', () => new Map<string, Marker>());
  const text = String(name);
  if (!markers.has(text)) markers.set(text, new Marker(text));
  return markers.get(text) as Marker;
}

/** @internal Even looking at an object can throw: it may be a revoked proxy. */
export function isMarker(value: unknown): value is Marker {
  try {
    return typeof value === 'object' && value !== null && (value as Branded)[BRAND] === Brand.Marker;
  } catch {
    return false;
  }
}

/** @internal */
export function writeMarker(record: RecordWriter, marker: Marker, depth = 0): void {
  const start = record.open(Tag.Array);
  record.name(marker.name);
  const { parents } = marker;
  for (let i = 0; i < parents.length && depth < Limit.Depth && !record.full; i++) {
    writeMarker(record, parents[i], depth + 1);
  }
  record.close(start);
}
