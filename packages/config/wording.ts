import { distance } from 'fastest-levenshtein';
import { type Mistake, quote } from './error.js';

const MOST_LISTED = 12;

/** Puts a mistake into words, with the nearest valid name. `written` is null for a value that must not be shown. */
export function explain({ message, subject, names }: Mistake, written: string | null): string {
  if (written === null) return message;
  if (subject === undefined) return `${message}, got ${quote(written)}`;
  return `${message} ${quote(subject)}${suggest(subject, names ?? [])}`;
}

/** The end of a message about an unknown name. A far guess comes with the whole list, where that is short. */
export function suggest(name: string, names: readonly string[]): string {
  if (names.length === 0) return '';
  const typed = name.slice(0, 80).normalize('NFKC').toLowerCase();
  const distances = names.map((valid) => gap(typed, valid.slice(0, 80).toLowerCase()));
  const least = distances.reduce((a, b) => Math.min(a, b));
  const guess = `; did you mean ${quote(names[distances.indexOf(least)])}?`;
  const far = least > Math.max(2, typed.length / 3) && names.length > 1 && names.length <= MOST_LISTED;
  return far ? `${guess} The choices are ${names.join(', ')}.` : guess;
}

/** A name with its end left off, such as `Threshold` or `Json`, counts as near. */
function gap(typed: string, valid: string): number {
  const edits = distance(typed, valid);
  return typed.length > 2 && valid.startsWith(typed) ? 1 + edits / 100 : edits;
}
