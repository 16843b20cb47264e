import { REDACTED, Redaction, redactedUrl } from '../record/index.js';

/** Paths that were written for a logged request object apply too, such as `req.headers.cookie`. */
const REQUEST_KEYS = ['req', 'request'];
const URL_PARTS = ['href', 'pathname', 'search', 'hash'];
const PASSWORD = Redaction.of(['password']);
/** A parameter's name with one of these must be decoded or split before paths can match it. */
const ENCODED = /[%+[\]]/;

/** Applies one configuration's `redact` to the URL and the headers of an access line. */
export class Redactor {
  private readonly urls: Redaction | null;
  private readonly parameters: Redaction | null;
  private readonly headers: Redaction | null;
  /** Whether a path hides more of a URL than parameters of its query. */
  private readonly hidesParts: boolean;

  constructor(readonly redaction: Redaction | null) {
    const request = unionOf(redaction, ...REQUEST_KEYS.map((key) => redaction?.step(key)));
    const url = request?.step('url');
    this.urls = unionOf(url, PASSWORD);
    // A bare name such as `token` hides a parameter or a header of that name.
    this.parameters = unionOf(redaction, request?.step('query'), url?.step('searchParams'));
    this.headers = unionOf(redaction, request?.step('headers'));
    this.hidesParts = URL_PARTS.some((part) => url?.hidesAlong([part]));
  }

  url(url: string): string {
    if (!this.hidesParts && url.startsWith('/') && !this.mayHideParameter(url)) return url;
    return this.urls?.hides ? REDACTED : redactedUrl(url, this.urls, this.parameters);
  }

  header(name: string, value: unknown): unknown {
    const { headers } = this;
    if (headers !== null && (headers.hides || headers.step(name)?.hides)) return REDACTED;
    return (name === 'referer' || name === ':path') && typeof value === 'string' ? this.url(value) : value;
  }

  /** Spares most queries the cost of taking the URL apart. */
  private mayHideParameter(url: string): boolean {
    const { parameters } = this;
    if (parameters === null) return false;
    for (let start = url.indexOf('?') + 1; start > 0; start = url.indexOf('&', start) + 1) {
      const end = url.indexOf('=', start);
      if (end < 0) return false;
      const name = url.slice(start, end);
      if (parameters.hides || parameters.step(name)?.hides || ENCODED.test(name)) return true;
      // A parameter without a value: the search for `=` must not be repeated for each of many.
      if (name.includes('&')) return true;
    }
    return false;
  }
}

function unionOf(...states: (Redaction | null | undefined)[]): Redaction | null {
  return states.reduce<Redaction | null>((union, state) => Redaction.union(union, state ?? null), null);
}
