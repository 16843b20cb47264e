import { isError, readProperty } from './objects.js';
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

/** An error's message or stack, without what it quotes of the error's hidden properties. `redaction` stands at the error. */
export function redactedErrorText(text: unknown, error: object, redaction: Redaction | null): unknown {
  if (redaction === null || typeof text !== 'string') return text;
  const secrets = redaction.hiddenKeys
    .filter((key) => key !== 'stack')
    .map((key) => readProperty(error, key));
  const parts = isValidationError(error) ? Object.values<Foreign>((error as Foreign).errors) : [error];
  for (const part of parts) if (rejectsHiddenValue(part, redaction)) secrets.push((part as Foreign).message);
  return withoutSecrets(text, secrets);
}

/** Mongoose's error for a whole document, which has an error for each path and quotes their messages. */
export function isValidationError(error: object): boolean {
  if (readProperty(error, 'name') !== 'ValidationError') return false;
  const errors = readProperty(error, 'errors');
  return typeof errors === 'object' && errors !== null && !Array.isArray(errors);
}

/** Whether this is Mongoose's error for one value, whose message may quote it, and a path names that value. */
export function rejectsHiddenValue(error: unknown, redaction: Redaction | null): boolean {
  if (redaction === null || !isError(error)) return false;
  const name = readProperty(error, 'name');
  const path = name === 'ValidatorError' || name === 'CastError' ? readProperty(error, 'path') : undefined;
  if (typeof path !== 'string') return false;
  return redaction.hidesAlong(path.split('.')) || redaction.hidesAlong(['errors', ...path.split('.')]);
}
