// `ringlog/pino` for the `browser` condition. It writes to the console, and must import nothing of Node's.
import { compileRedaction } from '../redact.js';
import type { LevelMapping, LoggerOptions } from '../types.js';
import { BrowserLogger } from './logger.js';
import type { BrowserOptions } from './output.js';
import { serializeError } from './values.js';

function mapLevels(custom?: Record<string, number>): LevelMapping {
  const values = { fatal: 60, error: 50, warn: 40, info: 30, debug: 20, trace: 10, ...custom };
  const labels = Object.fromEntries(Object.entries(values).map(([label, value]) => [value, label]));
  return { values, labels };
}

export const levels: LevelMapping = mapLevels();

const nothing = (): object => ({});
const unchanged = <T>(serializer: T): T => serializer;

export const stdSerializers: Record<string, unknown> = {
  err: serializeError,
  errWithCause: serializeError,
  req: nothing,
  res: nothing,
  mapHttpRequest: nothing,
  mapHttpResponse: nothing,
  wrapErrorSerializer: unchanged,
  wrapRequestSerializer: unchanged,
  wrapResponseSerializer: unchanged,
};

export const stdTimeFunctions: Record<string, () => unknown> = {
  nullTime: () => false,
  epochTime: () => Date.now(),
  unixTime: () => Math.round(Date.now() / 1000),
  isoTime: () => new Date(Date.now()).toISOString(),
};

export function pino(given?: LoggerOptions | null): BrowserLogger {
  const options = given ?? {};
  const browser: BrowserOptions = { ...options.browser, transmit: options.browser?.transmit || undefined };
  if (browser.transmit && typeof browser.transmit.send !== 'function')
    throw new Error('pino: transmit option must have a send function');
  const redaction = compileRedaction(options.redact);
  const scope = { options, browser, redaction, serializers: options.serializers ?? {}, bindings: [] };
  const level = options.enabled === false || browser.disabled ? 'silent' : options.level || 'info';
  return new BrowserLogger(scope, mapLevels(options.customLevels), level);
}

export default Object.assign(pino, { pino, default: pino, levels, stdSerializers, stdTimeFunctions });
