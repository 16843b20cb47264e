/** OpenTelemetry's API keeps its state under registered symbols, so it can be read without depending on it. */
const API = Symbol.for('opentelemetry.js.api.1');
const ACTIVE_SPAN = Symbol.for('OpenTelemetry Context Key SPAN');

export interface SpanContext {
  readonly traceId: string;
  readonly spanId: string;
  readonly traceFlags: number;
}

interface Api {
  readonly context?: { active(): { getValue(key: symbol): { spanContext(): SpanContext } | undefined } };
}

const INVALID_TRACE = '0'.repeat(32);

export function activeSpan(): SpanContext | undefined {
  const api = (globalThis as Record<symbol, Api | undefined>)[API];
  const span = api?.context?.active().getValue(ACTIVE_SPAN)?.spanContext();
  return span?.traceId === INVALID_TRACE ? undefined : span;
}

/** Whether a tracer has been registered, so that spans can be active. */
export function isTracing(): boolean {
  return (globalThis as Record<symbol, Api | undefined>)[API]?.context !== undefined;
}

const flagTexts: string[] = [];

/** Two hexadecimal digits. */
export function traceFlagsOf({ traceFlags }: SpanContext): string {
  const flags = traceFlags & 0xff;
  flagTexts[flags] ??= flags.toString(16).padStart(2, '0');
  return flagTexts[flags];
}
