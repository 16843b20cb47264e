import format from 'quick-format-unescaped';
import type { Redaction } from '../../../record/redaction.js';
import type { LogEvent, LoggerOptions } from '../types.js';
import { isObject, type Members, redacted, type Serializers, serialized, serializeError } from './values.js';

type Write = (...values: unknown[]) => void;

export interface BrowserOptions {
  asObject?: boolean;
  asObjectBindingsOnly?: boolean;
  disabled?: boolean;
  formatters?: { level?(label: string, value: number): object; log?(object: Members): Members };
  serialize?: boolean | string[];
  transmit?: { level?: string; send(label: string, event: LogEvent, threshold: number): void };
  write?: Write | Record<string, Write>;
}

/** What a logger adds to its calls. A child has a copy of its parent's. */
export interface Scope {
  readonly options: LoggerOptions;
  readonly browser: BrowserOptions;
  readonly serializers: Serializers;
  readonly redaction: Redaction | null;
  /** Those of each ancestor, the oldest first. */
  bindings: readonly Members[];
}

export interface Call {
  readonly label: string;
  readonly value: number;
  readonly time: unknown;
  readonly args: readonly unknown[];
}

const CONSOLE = console as unknown as Record<string, Write | undefined>;

/** Hands a call to `browser.write`, or else to the console. */
export function print(scope: Scope, call: Call): void {
  const { write, asObject, asObjectBindingsOnly, formatters, serialize } = scope.browser;
  const { label } = call;
  const own = typeof write === 'function' ? write : write?.[label];
  const method = own ?? CONSOLE[label] ?? (label === 'fatal' ? console.error : console.log);
  const values = [...scope.bindings, ...call.args].map((value) =>
    serialize ? throughSerializers(scope, value) : value,
  );
  const hide = (value: unknown): unknown => redacted(value, scope.redaction);
  if (!asObject && !write && !formatters) {
    method(...values.map(hide));
    return;
  }
  const objects = values.splice(0, scope.bindings.length + (isObject(call.args[0]) ? 1 : 0));
  const level = formatters?.level?.(label, call.value) ?? { level: call.value };
  const line: Members = Object.assign(call.time ? { time: call.time } : {}, level, ...objects);
  const rest = values.map(hide);
  if (!asObjectBindingsOnly && rest[0] !== undefined)
    line[scope.options.messageKey ?? 'msg'] = format(rest[0], rest.slice(1));
  method(hide(formatters?.log?.(line) ?? line), ...(asObjectBindingsOnly ? rest : []));
}

/** What `transmit.send` gets. The serializers apply to it even without `browser.serialize`. */
export function eventOf(scope: Scope, { label, value, time, args }: Call): LogEvent {
  const prepare = (each: unknown): unknown => redacted(throughSerializers(scope, each), scope.redaction);
  return {
    ts: time as number,
    messages: args.map(prepare),
    bindings: scope.bindings.map(prepare) as Members[],
    level: { label, value },
  };
}

function throughSerializers({ browser: { serialize }, serializers }: Scope, value: unknown): unknown {
  const names = Array.isArray(serialize) ? serialize : null;
  if (value instanceof Error && serialize !== false && !names?.includes('!stdSerializers.err'))
    return serializeError(value);
  const chosen = Object.entries(serializers).filter(([name]) => names?.includes(name) ?? true);
  return serialized(value, Object.fromEntries(chosen));
}
