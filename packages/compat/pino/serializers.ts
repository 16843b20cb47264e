import type { SerializerFn } from './types.js';

type Table = Record<string | symbol, SerializerFn | undefined>;

/** Up to this many, comparing keys beats looking one up. */
const FEW = 6;

/** One logger's serializers, by key. */
export class Serializers {
  /** Whether the table may be changed from outside. */
  exposed = false;
  private readonly table: Table;
  /** Null when the table is large or exposed. */
  private keys: string[] | null;

  constructor(inherited: Serializers | null, own: Table | undefined) {
    this.table = Object.assign(Object.create(null), inherited?.table, own);
    const keys = Object.keys(this.table);
    this.keys = keys.length <= FEW ? keys : null;
  }

  find(key: string): SerializerFn | undefined {
    const { keys } = this;
    if (keys === null) return this.table[key] || undefined;
    for (let i = 0; i < keys.length; i++) if (keys[i] === key) return this.table[key] || undefined;
    return undefined;
  }

  /** The live table, for `logger[Symbol.for('pino.serializers')]`. */
  expose(): Table {
    this.exposed = true;
    this.keys = null;
    return this.table;
  }
}
