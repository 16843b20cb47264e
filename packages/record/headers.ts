import { TRUNCATED } from './format.js';
import type { Redaction } from './redaction.js';

/** The keys under which Node keeps other copies of a message's `headers`. A path through `headers` reaches them too. */
export const HEADER_COPIES: readonly string[] = [
  'rawHeaders',
  'headersDistinct',
  '_header',
  '_headers',
  'Symbol(kHeaders)',
  'Symbol(kOutHeaders)',
];

/** The keys whose members are headers. */
export const HEADER_KEYS: readonly string[] = [
  'headers',
  'header',
  'requestHeaders',
  'responseHeaders',
  'trailers',
  'rawTrailers',
  ...HEADER_COPIES,
];

/** More items or characters than any real list of headers has. */
enum Longest {
  List = 4096,
  Text = 128 * 1024,
}

/** Whether a key is taken for a header's name wherever it stands. */
export function isHeaderName(key: string): boolean {
  return /^(authorization|cookie|[a-z]+(-[a-z\d]+)+)$/i.test(key);
}

/** Compares ASCII letters in any case, without making a string. `lowerCase` is in lower case already. */
export function sameLetters(text: string, lowerCase: string): boolean {
  if (text.length !== lowerCase.length) return false;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if ((code >= 0x41 && code <= 0x5a ? code + 0x20 : code) !== lowerCase.charCodeAt(i)) return false;
  }
  return true;
}

/**
 * Applies paths to headers that are not an object: `[name, value, …]`, `[[name, value], …]`, or lines of text as they
 * are sent. Returns the value itself if it is none of these or hides nothing.
 */
export function redactedHeaderList(value: unknown, redaction: Redaction): unknown {
  if (typeof value === 'string') return value.includes(':') ? redactedLines(value, redaction) : value;
  if (!Array.isArray(value)) return value;
  let copy = value.length > Longest.List ? [...value.slice(0, Longest.List), TRUNCATED] : value;
  for (let i = 0; i < value.length && i < Longest.List; i++) {
    const item = value[i];
    const isPair = Array.isArray(item);
    const name = isPair ? item[0] : i % 2 === 1 ? value[i - 1] : undefined;
    const below = typeof name === 'string' ? redaction.step(name) : null;
    if (!below?.hides) continue;
    if (copy === value) copy = [...value];
    copy[i] = isPair ? [name, below.censor(item[1], [name])] : below.censor(item, [name]);
  }
  return copy;
}

function redactedLines(text: string, redaction: Redaction): string {
  const kept = text.length > Longest.Text ? text.slice(0, Longest.Text) + TRUNCATED : text;
  return kept.replace(/^([\w-]+): ?(.*)/gm, (line, name: string, content: string) => {
    const below = redaction.step(name);
    return below?.hides ? `${name}: ${below.censor(content, [name]) ?? ''}` : line;
  });
}
