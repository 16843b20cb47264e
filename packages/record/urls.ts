import { unescape as decode } from 'node:querystring';
import { REDACTED, type Redaction } from './redaction.js';

/** Splits any text, also a relative URL, into: scheme, user name, password, host, path, query and fragment. */
const PARTS =
  /^(?:([a-z][a-z\d+.-]*:\/\/)(?:([^/?#:]*)(?::([^/?#]*))?@)?([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/is;

/** A URL of any realm. */
export function isUrl(value: object): value is URL {
  return (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag] === 'URL';
}

/**
 * A URL's text without the parts that paths name, by the names of URL's properties, such as `password` or
 * `searchParams.token`. `query` holds the paths of a parsed query that stands beside the URL.
 */
export function redactedUrl(
  href: string,
  redaction: Redaction | null,
  query: Redaction | null = null,
): string {
  if (redaction === null && query === null) return href;
  const hides = (...keys: string[]): boolean => keys.some((key) => redaction?.step(key)?.hides);
  if (hides('href')) return REDACTED;
  const [, scheme = '', username, password, host = '', path, search, hash] = PARTS.exec(href) as (
    | string
    | undefined
  )[];
  const part = (before: string, text: string | undefined, ...keys: string[]): string =>
    text === undefined ? '' : before + (text !== '' && hides(...keys) ? REDACTED : text);
  const states = [redaction?.step('searchParams'), query];
  const parameters = search?.split('&').map((parameter) => {
    const [name] = parameter.split('=', 1);
    // `user[password]` is how forms and qs spell a path.
    const keys = decode(name.replaceAll('+', ' '))
      .split(/[[\]]+/)
      .filter(Boolean);
    return name !== parameter && states.some((state) => state?.hidesAlong(keys))
      ? `${name}=${REDACTED}`
      : parameter;
  });
  return (
    scheme +
    (username === undefined ? '' : `${part('', username, 'username')}${part(':', password, 'password')}@`) +
    part('', host, 'host', 'hostname') +
    part('', path, 'pathname') +
    part('?', parameters?.join('&'), 'search') +
    part('#', hash, 'hash')
  );
}
