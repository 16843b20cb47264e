import { OptionError, option, type Values } from '../../../plugin/index.js';
import { BUFFER_SIZE_OPTION, LONGEST_TIMER, TLS_OPTION, type TlsSettings } from '../options.js';

export const OTLP_OPTIONS = {
  endpoint: option.string('The whole URL to post to, usually ending in /v1/logs.', { secret: true }),
  protocol: option.choice('http/protobuf', 'http/json', 'grpc')('The encoding; grpc is refused.'),
  headers: option.map(option.string('A header value.', { secret: true }))('Headers of each request.', {
    secret: true,
  }),
  compression: option.choice('none', 'gzip')('The compression of request bodies.'),
  timeout: option.duration('How long one request may take; 0 for no limit.'),
  tls: TLS_OPTION,
  serviceName: option.string("The resource's service.name."),
  resource: option.map(option.json('An attribute value.'))('Attributes of the resource.'),
  maxExportBatchSize: option.number('The most events in one request.', { min: 1 }),
  scheduleDelay: option.duration('How long a request may wait for more events.'),
  bufferSize: BUFFER_SIZE_OPTION,
};

type Given = Values<typeof OTLP_OPTIONS>;
type Environment = Readonly<Record<string, string | undefined>>;

/** The options, completed from OpenTelemetry's variables and defaults. */
export interface OtlpSettings {
  readonly url: URL;
  readonly protocol: 'http/protobuf' | 'http/json';
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string>>;
  readonly gzip: boolean;
  readonly timeout: number;
  readonly tls: TlsSettings;
  readonly resource: Readonly<Record<string, unknown>>;
  readonly maxExportBatchSize: number;
  readonly scheduleDelay: number;
  /** About variables that were ignored, as the specification wants for values that make no sense. */
  readonly warnings: readonly string[];
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;

/** An option beats the variable for logs, which beats the one for all signals. No message quotes a secret. */
export function resolveSettings(given: Given, environment: Environment): OtlpSettings {
  const variables = new Variables(environment);
  const url = resolveUrl(given, variables);
  if (given.tls !== undefined && url.protocol !== 'https:') {
    throw new OptionError('tls', 'has no effect unless the endpoint is https');
  }
  const compression = given.compression ?? variables.choice(exporter('COMPRESSION'), ['none', 'gzip']);
  return {
    url,
    protocol: resolveProtocol(given, variables),
    headers: resolveHeaders(given, variables),
    gzip: compression === 'gzip',
    timeout: Math.min(
      (given.timeout ?? variables.integer(exporter('TIMEOUT'), 0) ?? 10_000) || LONGEST_TIMER,
      LONGEST_TIMER,
    ),
    tls: {
      caFile: variables.text(exporter('CERTIFICATE')),
      certFile: variables.text(exporter('CLIENT_CERTIFICATE')),
      keyFile: variables.text(exporter('CLIENT_KEY')),
      ...given.tls,
    },
    resource: resolveResource(given, variables),
    maxExportBatchSize:
      given.maxExportBatchSize ?? variables.integer(['OTEL_BLRP_MAX_EXPORT_BATCH_SIZE'], 1) ?? 512,
    scheduleDelay: given.scheduleDelay ?? variables.integer(['OTEL_BLRP_SCHEDULE_DELAY'], 0) ?? 1000,
    warnings: variables.warnings,
  };
}

function exporter(setting: string): [forLogs: string, forAll: string] {
  return [`OTEL_EXPORTER_OTLP_LOGS_${setting}`, `OTEL_EXPORTER_OTLP_${setting}`];
}

function resolveUrl(given: Given, variables: Variables): URL {
  const [forLogs, forAll] = exporter('ENDPOINT');
  const whole = given.endpoint ?? variables.text([forLogs]);
  const text = whole ?? variables.text([forAll]) ?? 'http://localhost:4318';
  const url = URL.canParse(text) ? new URL(text) : null;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    const source = given.endpoint !== undefined ? 'the endpoint' : whole === undefined ? forAll : forLogs;
    throw new OptionError('endpoint', `${source} must be a URL that starts with http:// or https://`);
  }
  if (decode(url.username + url.password) === null) {
    throw new OptionError('endpoint', 'the user name and password in the URL must be percent-encoded');
  }
  if (whole === undefined) url.pathname = url.pathname.replace(/\/?$/, '/v1/logs');
  return url;
}

function resolveProtocol(given: Given, variables: Variables): OtlpSettings['protocol'] {
  const names = exporter('PROTOCOL');
  const protocol = given.protocol ?? variables.choice(names, ['http/protobuf', 'http/json', 'grpc']);
  if (protocol !== 'grpc') return protocol ?? 'http/protobuf';
  const source = given.protocol ? '' : ` (from ${names.find((name) => variables.text([name]))})`;
  throw new OptionError(
    'protocol',
    `grpc${source} is not supported: use http/protobuf or http/json, with the collector's HTTP port`,
  );
}

function resolveHeaders(given: Given, variables: Variables): Record<string, string> {
  const [forLogs, forAll] = exporter('HEADERS');
  const sources = {
    [forAll]: variables.pairs(forAll),
    [forLogs]: variables.pairs(forLogs),
    'the headers': Object.entries(given.headers ?? {}),
  };
  const headers: Record<string, string> = {};
  for (const [source, pairs] of Object.entries(sources)) {
    for (const [index, [name, value]] of pairs.entries()) {
      if (!HEADER_NAME.test(name) || !HEADER_VALUE.test(value)) {
        throw new OptionError('headers', `entry ${index + 1} of ${source} has a character that HTTP forbids`);
      }
      headers[name.toLowerCase()] = value;
    }
  }
  return headers;
}

function resolveResource(given: Given, variables: Variables): Record<string, unknown> {
  const service = (name?: string) => (name === undefined ? {} : { 'service.name': name });
  return {
    ...Object.fromEntries(variables.pairs('OTEL_RESOURCE_ATTRIBUTES')),
    ...service(variables.text(['OTEL_SERVICE_NAME'])),
    ...given.resource,
    ...service(given.serviceName),
  };
}

export function decode(percentEncoded: string): string | null {
  try {
    return decodeURIComponent(percentEncoded);
  } catch {
    return null;
  }
}

/** Each reader takes the first of some variables that has a usable value. An empty one counts as unset. */
class Variables {
  readonly warnings: string[] = [];

  constructor(private readonly environment: Environment) {}

  text(names: string[]): string | undefined {
    return this.read(names, 'text', (text) => text);
  }

  choice<const C extends string>(names: string[], choices: C[]): C | undefined {
    return this.read(names, choices.join(' or '), (text) => choices.find((c) => c === text.toLowerCase()));
  }

  integer(names: string[], min: number): number | undefined {
    return this.read(names, `a whole number from ${min}`, (text) =>
      /^\d+$/.test(text) && Number(text) >= min ? Number(text) : undefined,
    );
  }

  pairs(name: string): [string, string][] {
    return this.read([name], 'a list of percent-encoded key=value pairs', parsePairs) ?? [];
  }

  private read<T>(names: string[], expected: string, parse: (text: string) => T | undefined): T | undefined {
    for (const name of names) {
      const text = this.environment[name]?.trim();
      if (!text) continue;
      const value = parse(text);
      if (value !== undefined) return value;
      this.warnings.push(`${name} is ignored because it is not ${expected}`);
    }
    return undefined;
  }
}

function parsePairs(text: string): [string, string][] | undefined {
  const pairs: [string, string][] = [];
  for (const pair of text.split(',').filter((entry) => entry.trim() !== '')) {
    const equals = pair.indexOf('=');
    const key = decode(pair.slice(0, Math.max(equals, 0)).trim());
    const value = decode(pair.slice(equals + 1).trim());
    if (!key || value === null) return undefined;
    pairs.push([key, value]);
  }
  return pairs;
}
