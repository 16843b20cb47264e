import {
  isError,
  isPrimitive,
  type Members,
  REDACTED,
  type Redaction,
  readProperty,
  redactedErrorText,
  rejectsHiddenValue,
} from '../../record/index.js';

/** Every other member of Mongoose's error for one value may hold that value. */
const HARMLESS_KEYS = new Set(['type', 'name', 'kind', 'path']);

/**
 * What a serializer made of an error, or a copy without the secrets that its texts quote, and those of the
 * serialized errors within it. `redaction` stands at the error.
 */
export function redactedSerializedError(
  serialized: unknown,
  error: Error,
  redaction: Redaction,
  seen: Set<unknown> = new Set(),
): unknown {
  if (redaction.hides || isPrimitive(serialized) || isError(serialized) || seen.has(serialized))
    return serialized;
  seen.add(serialized);
  const isRejection = rejectsHiddenValue(error, redaction);
  const fields = serialized as Members;
  let result = fields;
  for (const key of Object.keys(fields)) {
    const below = redaction.step(key);
    if (below?.hides) continue;
    const given = readProperty(fields, key);
    let shown: unknown;
    if (key === 'message' || key === 'stack') shown = redactedErrorText(given, error, redaction);
    else if (isRejection) shown = HARMLESS_KEYS.has(key) || given === undefined ? given : REDACTED;
    else if (key === 'aggregateErrors' && Array.isArray(given) && below !== null)
      shown = given.map((item, index) => redactedMember(item, below.step(index), seen));
    else shown = redactedMember(given, below, seen);
    if (Object.is(shown, given)) continue;
    if (result === fields) result = { ...fields };
    result[key] = shown;
  }
  return result;
}

/** The standard serializers keep the original of each error under `raw`. */
function redactedMember(member: unknown, redaction: Redaction | null, seen: Set<unknown>): unknown {
  if (redaction === null || isPrimitive(member)) return member;
  const raw = readProperty(member as object, 'raw');
  return isError(raw) ? redactedSerializedError(member, raw, redaction, seen) : member;
}
