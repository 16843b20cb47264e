import { distance } from 'fastest-levenshtein';
import { type Mistake, quote } from './error.js';
import { adviceFor } from './habits.js';

const MOST_LISTED = 12;

/** Puts a mistake into words, with the nearest valid name. `written` is null for a value that must not be shown. */
export function explain({ message, subject, names }: Mistake, written: string | null): string {
  if (written === null) return message;
  if (subject === undefined) return `${message}, got ${quote(written)}`;
  return `${message} ${quote(subject)}${suggest(subject, names ?? [])}`;
}

/** The end of a message about an unknown name: what was probably meant, or else the valid names if they are few. */
export function suggest(name: string, names: readonly string[]): string {
  const advice = adviceFor(plain(name), names);
  if (advice !== undefined) return `; ${advice}`;
  const guess = nearest(name, names);
  if (guess !== undefined) return `; did you mean ${quote(guess)}?`;
  return names.length > 0 && names.length <= MOST_LISTED ? `; the choices are ${names.join(', ')}` : '';
}

/** Whether `name` looks like an attempt at one of `names`. */
export function suggests(name: string, names: readonly string[]): boolean {
  return adviceFor(plain(name), names) !== undefined || names.some((valid) => isMisspelling(name, valid));
}

/** One slip is allowed in a short name, and up to three in a long one. */
export function isMisspelling(typed: string, valid: string): boolean {
  const [from, to] = [plain(typed), plain(valid)];
  return slips(from, to) <= Math.min(3, Math.floor((Math.max(from.length, to.length) + 1) / 4));
}

/** A name with its end left off or with an end added, such as `Json` or `warning`, is near too. */
function nearest(name: string, names: readonly string[]): string | undefined {
  const typed = plain(name);
  const sharesStart = (valid: string): boolean =>
    (typed.length > 2 && valid.startsWith(typed)) || (valid.length > 3 && typed.startsWith(valid));
  const misspelt = names.filter((valid) => isMisspelling(name, valid));
  const near = misspelt.length > 0 ? misspelt : names.filter((valid) => sharesStart(plain(valid)));
  return near.sort((a, b) => slips(typed, plain(a)) - slips(typed, plain(b)))[0];
}

/** The edit distance, except that two letters that have changed places are one slip. */
function slips(typed: string, valid: string): number {
  const edits = distance(typed, valid);
  return edits === 2 && [...typed].sort().join() === [...valid].sort().join() ? 1 : edits;
}

function plain(name: string): string {
  return name
    .slice(0, 80)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_-]/g, '');
}
