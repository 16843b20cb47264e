import {
  type Dialect,
  type FieldSerializer,
  isError,
  type Redaction,
  type ValueRules,
} from '../../record/index.js';
import { redactedSerializedError } from './error-secrets.js';
import type { SerializerFn } from './types.js';

type Table = Record<string | symbol, SerializerFn | undefined>;

/** Up to this many, comparing keys beats looking one up. */
const FEW = 6;
const INHERITED: Record<string, unknown> = {};

/** One logger's serializers, by key. */
export class Serializers {
  /** Whether the table may be changed from outside. */
  exposed = false;
  private table: Table;
  /** Null when the table is large or exposed. */
  private keys: string[] | null;

  constructor(inherited: Serializers | null, own: Table | undefined) {
    this.table = Object.assign(Object.create(null), inherited?.table, own);
    // Fastify's tables inherit the serializers of enclosing plugins.
    for (const key in own) this.table[key] = own[key];
    const keys = Object.keys(this.table);
    this.keys = keys.length <= FEW ? keys : null;
  }

  find(key: string): SerializerFn | undefined {
    const { keys } = this;
    // A table that was set from outside may inherit `toString` and the like.
    if (keys === null) return (this.table[key] !== INHERITED[key] && this.table[key]) || undefined;
    for (let i = 0; i < keys.length; i++) if (keys[i] === key) return this.table[key] || undefined;
    return undefined;
  }

  /** The live table, for `logger[Symbol.for('pino.serializers')]`. It may be given a new one. */
  expose(table: Table = this.table): Table {
    this.table = table;
    this.exposed = true;
    this.keys = null;
    return this.table;
  }
}

/** The rules for a call's fields. */
export function fieldRules(
  dialect: Dialect,
  redaction: Redaction | null,
  serializers: Serializers,
  errorKey: string,
): ValueRules {
  return { dialect, redaction, serializer: new CallSerializer(serializers, errorKey, redaction) };
}

/** The rules for `base` and for a child's bindings. */
export function bindingRules(
  dialect: Dialect,
  redaction: Redaction | null,
  serializers: Serializers,
): ValueRules {
  return { dialect, redaction, serializer: new BindingSerializer(serializers, redaction) };
}

class CallSerializer implements FieldSerializer {
  constructor(
    private readonly serializers: Serializers,
    private readonly errorKey: string,
    private readonly redaction: Redaction | null,
  ) {}

  serialize(key: string, value: unknown): unknown {
    const { serializers } = this;
    const serializer = serializers.find(key) ?? (key === this.errorKey ? serializers.find('err') : undefined);
    const result =
      serializer === undefined ? value : withoutQuotedSecrets(serializer(value), value, key, this.redaction);
    return typeof result === 'function' ? undefined : result;
  }
}

class BindingSerializer implements FieldSerializer {
  constructor(
    private readonly serializers: Serializers,
    private readonly redaction: Redaction | null,
  ) {}

  serialize(key: string, value: unknown): unknown {
    // pino leaves these out of bindings.
    if (key === 'level' || key === 'serializers' || key === 'formatters' || key === 'customLevels')
      return undefined;
    const serializer = this.serializers.find(key);
    return serializer === undefined
      ? value
      : withoutQuotedSecrets(serializer(value), value, key, this.redaction);
  }
}

/** The message and the stack of a serialized error may quote a property of the error that a path hides. */
function withoutQuotedSecrets(
  result: unknown,
  value: unknown,
  key: string,
  redaction: Redaction | null,
): unknown {
  const below = redaction === null ? null : redaction.step(key);
  return below === null || !isError(value) ? result : redactedSerializedError(result, value, below);
}
