import type { IncomingMessage, ServerResponse } from 'node:http';
import { levels } from './levels.js';
import type { ConnectOptions, Level, Logger, Middleware, RequestFormat } from './types.js';

/** With what Express adds. */
type Request = IncomingMessage & Partial<Record<'originalUrl' | 'protocol' | 'hostname' | 'ip', string>>;
type Response = ServerResponse & { responseTime?: number };

const COMBINED =
  ':remote-addr - - ":method :url HTTP/:http-version" :status :content-length ":referrer" ":user-agent"';

const TOKENS: Readonly<Record<string, (req: Request, res: Response) => unknown>> = {
  url: (req) => req.originalUrl || req.url,
  protocol: (req) => req.protocol,
  hostname: (req) => req.hostname,
  method: (req) => req.method,
  status: (_, res) => res.statusCode,
  'response-time': (_, res) => res.responseTime,
  date: () => new Date().toUTCString(),
  referrer: ({ headers }) => headers.referer || headers.referrer || '',
  'http-version': (req) => req.httpVersion,
  'remote-addr': (req) => req.headers['x-forwarded-for'] || req.ip || req.socket?.remoteAddress,
  'user-agent': (req) => req.headers['user-agent'],
  'content-length': (_, res) => res.getHeader('content-length') || '-',
};

const TOKEN = new RegExp(`:(?:(${Object.keys(TOKENS).join('|')})|(req|res)\\[([^\\]]+)\\])`, 'g');

/** Requests that some `connectLogger` already waits for. */
const watched = new WeakSet<Request>();

/** Middleware for Express and Connect that logs one line as each response ends. */
export function connectLogger(logger: Logger, given: ConnectOptions | RequestFormat = {}): Middleware {
  const options = typeof given === 'object' ? given : { format: given };
  const { format = COMBINED, nolog, tokens = [] } = options;
  const skippedUrls = nolog && typeof nolog !== 'function' ? anyOf(nolog) : null;

  function log(req: Request, res: Response): void {
    // One pass, so that what a client sent is never taken for a token.
    const fill = (text: string): string =>
      tokens
        .reduce((line, { token, replacement }) => line.replace(token, replacement as string), text)
        .replace(TOKEN, (_, name, side, header) => {
          if (name !== undefined) return String(TOKENS[name](req, res));
          return String(side === 'req' ? req.headers[header.toLowerCase()] : res.getHeader(header));
        });
    if (options.context) logger.addContext('res', res);
    const line = typeof format === 'function' ? format(req, res, fill) : fill(format);
    if (line) logger.log(levelFor(res.statusCode, options), line);
    if (options.context) logger.removeContext('res');
  }

  return (req: Request, res: Response, next) => {
    if (!watched.has(req) && !skippedUrls?.test(req.originalUrl ?? req.url ?? '')) {
      watched.add(req);
      const start = Date.now();
      const ended = (): void => {
        res.off('finish', ended).off('close', ended);
        res.responseTime = Date.now() - start;
        if (typeof nolog !== 'function' || nolog(req, res) !== true) log(req, res);
      };
      res.on('finish', ended).on('close', ended);
    }
    next();
  };
}

function anyOf(patterns: string | RegExp | (string | RegExp)[]): RegExp {
  if (!Array.isArray(patterns)) return new RegExp(patterns);
  return new RegExp(patterns.map((pattern) => new RegExp(pattern).source).join('|'));
}

function levelFor(status: number, { level, statusRules = [] }: ConnectOptions): Level {
  const automatic = status >= 400 ? levels.ERROR : status >= 300 ? levels.WARN : levels.INFO;
  const usual = level === 'auto' ? automatic : (levels.getLevel(level) ?? levels.INFO);
  const rule = statusRules.find(({ from, to, codes }) =>
    from && to ? status >= from && status <= to : codes?.includes(status),
  );
  return levels.getLevel(rule?.level) ?? usual;
}
