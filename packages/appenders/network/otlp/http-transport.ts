import type { Agent, ClientRequest, IncomingHttpHeaders } from 'node:http';
import { promisify } from 'node:util';
import { loadModule } from '../../../plugin/index.js';
import type { Batch } from '../backlog.js';
import { tlsOptions } from '../tls.js';
import { type Reporter, Throttled, type Transport } from '../transport.js';
import type { RequestEncoder } from './request-encoder.js';
import { readPartialSuccess, readRetryAfter, readStatusMessage } from './response.js';
import { decode, type OtlpSettings } from './settings.js';

interface Answer {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

/** What nginx accepts by default. */
export const LARGEST_REQUEST = 1024 * 1024;
const TOO_LARGE = 413;
/** For so many milliseconds after a 413, requests stay smaller. */
const SMALLER_FOR = 60_000;
const RETRYABLE = [429, 502, 503, 504];
const LONGEST_BODY = 4 * 1024 * 1024;
const LONGEST_QUOTE = 300;
const LONGEST_RETRY_AFTER = 15 * 60_000;
/** Some collectors take their token as a segment of the path. */
const TOKEN_LIKE = /[^/]{16,}/g;

/** OTLP/HTTP. Events are settled by any answer that the specification does not call retryable, but a 413 splits them. */
export class HttpTransport implements Transport {
  readonly target: string;
  private agent: Agent | null = null;
  private request: ClientRequest | null = null;
  private lastWarning = '';
  private closed = false;
  private smaller = { bytes: LARGEST_REQUEST, until: 0 };

  constructor(
    private readonly settings: OtlpSettings,
    private readonly encoder: RequestEncoder,
    private readonly reporter: Reporter,
  ) {
    this.target = settings.url.origin + settings.url.pathname.replace(TOKEN_LIKE, '*');
  }

  async send(batch: Batch): Promise<void> {
    try {
      while (batch.settled < batch.count) await this.sendPart(batch);
    } catch (error) {
      // The next attempt starts afresh, with the certificate files as they are then.
      if (!(error instanceof Throttled)) this.disconnect();
      throw error;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    this.disconnect();
  }

  private async sendPart(batch: Batch): Promise<void> {
    const limit = performance.now() < this.smaller.until ? this.smaller.bytes : LARGEST_REQUEST;
    const { body, events } = this.encoder.encode(batch, limit);
    const answer = await this.post(this.settings.gzip ? await compress(body) : body);
    if (answer.status === TOO_LARGE && events > 1) {
      this.smaller = { bytes: body.length / 2, until: performance.now() + SMALLER_FOR };
      return;
    }
    this.judge(answer, events);
    batch.settled += events;
  }

  private judge({ status, headers, body }: Answer, events: number): void {
    const json = headers['content-type']?.includes('json') ?? this.settings.protocol === 'http/json';
    if (status >= 200 && status < 300) {
      const { rejected, message } = readPartialSuccess(body, json);
      if (rejected > 0) {
        const count = Math.min(rejected, events);
        this.reporter.refused(count, `${count} of ${events} events were rejected${this.quote(message)}`);
      } else if (message !== '' && message !== this.lastWarning) {
        this.lastWarning = message;
        this.reporter.warn(`the collector warns${this.quote(message)}`);
      }
      return;
    }
    const reason = `HTTP ${status}${this.quote(readStatusMessage(body, json))}`;
    if (RETRYABLE.includes(status)) {
      throw new Throttled(reason, Math.min(readRetryAfter(headers['retry-after']), LONGEST_RETRY_AFTER));
    }
    this.reporter.refused(events, `${events} events were refused with ${reason}`);
  }

  private post(body: Buffer): Promise<Answer> {
    if (this.closed) throw new Error('the appender is closed');
    const { url, tls, timeout } = this.settings;
    const secure = url.protocol === 'https:';
    const http = loadModule<typeof import('node:https')>(secure ? 'node:https' : 'node:http');
    // Node gives the global agent the proxy variables if the process was told to use them.
    const { proxyEnv } = (http.globalAgent.options ?? {}) as { proxyEnv?: object };
    this.agent ??= new http.Agent({
      keepAlive: true,
      ...(proxyEnv && { proxyEnv }),
      ...(secure && tlsOptions(tls)),
    });
    const request = http.request(url, { method: 'POST', agent: this.agent, headers: this.headersFor(body) });
    this.request = request;
    const timer = setTimeout(() => request.destroy(new Error(`no answer within ${timeout} ms`)), timeout);
    return new Promise<Answer>((resolve, reject) => {
      let answered = false;
      request.on('error', (error: NodeJS.ErrnoException) => {
        if (answered) return;
        // The collector may close an idle connection just as it is used again; that is no fault of its own.
        if (request.reusedSocket && error.code === 'ECONNRESET' && !this.closed)
          resolve(this.postAfresh(body));
        else reject(error);
      });
      request.on('response', (response) => {
        answered = true;
        const chunks: Buffer[] = [];
        let length = 0;
        response.on('data', (chunk: Buffer) => {
          length += chunk.length;
          if (length > LONGEST_BODY) response.destroy();
          else chunks.push(chunk);
        });
        // The status stands even when the body is cut short.
        response.on('close', () => {
          resolve({
            status: response.statusCode ?? 0,
            headers: response.headers,
            body: Buffer.concat(chunks),
          });
        });
      });
      request.end(body);
    }).finally(() => {
      clearTimeout(timer);
      // An answer may come before the body is out, and the next batch will overwrite the body.
      if (!request.writableFinished) request.destroy();
      this.request = null;
    });
  }

  private async postAfresh(body: Buffer): Promise<Answer> {
    this.disconnect();
    return this.post(body);
  }

  private headersFor(body: Buffer): Record<string, string | number> {
    const { headers, protocol, gzip } = this.settings;
    return {
      'user-agent': `ringlog (Node.js ${process.versions.node})`,
      ...headers,
      'content-type': protocol === 'http/json' ? 'application/json' : 'application/x-protobuf',
      'content-length': body.length,
      ...(gzip && { 'content-encoding': 'gzip' }),
    };
  }

  /** A collector's words on one line. It may echo what we sent, so whatever could be a credential is masked. */
  private quote(message: string): string {
    const { url, headers } = this.settings;
    const basic = Buffer.from(`${decode(url.username)}:${decode(url.password)}`).toString('base64');
    const parts = [
      url.search.slice(1),
      url.username,
      url.password,
      ...(url.pathname.match(TOKEN_LIKE) ?? []),
    ];
    const secrets = [
      ...Object.values(headers).flatMap((value) => [value, value.slice(value.lastIndexOf(' ') + 1)]),
      ...parts.flatMap((part) => [part, decode(part) ?? '']),
      ...url.searchParams.values(),
      url.username || url.password ? basic : '',
    ];
    const masked = secrets
      .filter((secret) => secret !== '')
      .sort((a, b) => b.length - a.length)
      .reduce((text, secret) => text.replaceAll(secret, '*'), message);
    return masked === '' ? '' : `: ${masked.slice(0, LONGEST_QUOTE).replace(/\p{Cc}+/gu, ' ')}`;
  }

  private disconnect(): void {
    this.request?.destroy();
    this.agent?.destroy();
    this.agent = null;
  }
}

function compress(body: Buffer): Promise<Buffer> {
  return promisify(loadModule<typeof import('node:zlib')>('node:zlib').gzip)(body);
}
