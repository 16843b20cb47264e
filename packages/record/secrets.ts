import { isError, isPrimitive, readProperty } from './objects.js';
import { REDACTED, type Redaction } from './redaction.js';
import type { Foreign } from './summaries.js';

/** A shorter text would also match where it is no secret. */
const SHORTEST_SECRET = 4;
/** Each secret costs one search of the text. */
const MOST_SECRETS = 100;

/** `text` without the values that were hidden beside it. */
export function withoutSecrets(text: string, secrets: readonly unknown[]): string {
  const texts = secrets.filter(
    (secret) => typeof secret === 'string' && secret.length >= SHORTEST_SECRET,
  ) as string[];
  if (texts.length > MOST_SECRETS) return REDACTED;
  // The longest first, in case one holds another.
  return texts
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text);
}

/**
 * An error's message or stack, without what it quotes of the hidden properties of the error, of its causes and of
 * the errors that these list. `redaction` stands at the error.
 */
export function redactedErrorText(text: unknown, error: object, redaction: Redaction | null): unknown {
  if (redaction === null || typeof text !== 'string') return text;
  const secrets: unknown[] = [];
  // A text cannot quote more errors than this, so the work stays in proportion to what is written.
  const most = text.length / 2;
  const chain = new Set<unknown>();
  let parts = 0;
  let link: unknown = error;
  let state: Redaction | null = redaction;
  while (state !== null && !isPrimitive(link) && !chain.has(link) && chain.size < most) {
    chain.add(link);
    addSecrets(secrets, link as object, state);
    for (const [key, part] of partsOf(link as object, Math.max(most - parts, 0))) {
      parts++;
      if (rejectsHiddenValue(part, state)) secrets.push((part as Foreign).message);
      else if (!isPrimitive(part))
        addSecrets(secrets, part as object, state.step('errors')?.step(key) ?? null);
    }
    link = causeOf(link as object);
    state = state.step('cause');
  }
  return secrets.length === 0 ? text : withoutSecrets(text, [...new Set(secrets)]);
}

function addSecrets(secrets: unknown[], error: object, redaction: Redaction | null): void {
  if (redaction === null) return;
  for (const key of redaction.hiddenKeys) {
    const value = key === 'stack' ? undefined : readProperty(error, key);
    if (value !== undefined) secrets.push(value);
  }
  if (rejectsHiddenValue(error, redaction)) secrets.push(readProperty(error, 'message'));
  if (isHiddenValidationItem(error, redaction)) secrets.push(readProperty(error, 'value'));
}

/** The errors that an error lists, each with its key below `errors`. */
function partsOf(error: object, most: number): [string | number, unknown][] {
  const errors = readProperty(error, 'errors');
  if (isPrimitive(errors)) return [];
  if (Array.isArray(errors)) return [...errors.slice(0, most).entries()];
  // winston's copy of Mongoose's error has lost its name.
  return isValidationError(error) || '_message' in error ? Object.entries(errors as object) : [];
}

/** A VError has a method for its cause. */
function causeOf(error: Foreign): unknown {
  try {
    const { cause } = error;
    return typeof cause === 'function' ? cause.call(error) : cause;
  } catch {
    return undefined;
  }
}

/** Whether this is Sequelize's account of one refused value, and a path names that value's attribute. */
export function isHiddenValidationItem(item: object, redaction: Redaction): boolean {
  const path = 'validatorKey' in item ? readProperty(item, 'path') : undefined;
  return (
    typeof path === 'string' && (redaction.hidesAlong([path]) || redaction.hidesAlong(['instance', path]))
  );
}

/** Mongoose's error for a whole document, which has an error for each path and quotes their messages. */
export function isValidationError(error: object): boolean {
  if (readProperty(error, 'name') !== 'ValidationError') return false;
  const errors = readProperty(error, 'errors');
  return typeof errors === 'object' && errors !== null && !Array.isArray(errors);
}

/** Whether this is Mongoose's error for one value, whose message may quote it, and a path names that value. */
export function rejectsHiddenValue(error: unknown, redaction: Redaction | null): boolean {
  if (redaction === null || isPrimitive(error)) return false;
  const path = isRejection(error as object) ? readProperty(error as object, 'path') : undefined;
  if (typeof path !== 'string') return false;
  return redaction.hidesAlong(path.split('.')) || redaction.hidesAlong(['errors', ...path.split('.')]);
}

function isRejection(error: object): boolean {
  // winston's copy of the error has lost its class and its name.
  if (!isError(error)) return 'kind' in error && ('properties' in error || 'stringValue' in error);
  const name = readProperty(error, 'name');
  return name === 'ValidatorError' || name === 'CastError';
}
