import { basename } from 'node:path';
import { ConfigurationError, LOG4J_EXAMPLE } from './error.js';
import { readRoughly } from './file.js';

/** What only a file of Log4j's holds, for each of its formats. */
const FORMATS: Readonly<Record<string, RegExp>> = {
  XML: /<(log4j:)?configuration[\s>]/i,
  properties: /^[ \t]*(log4j2?\.\w|rootLogger[ \t]*[.=]|(appender|logger)\.[\w-]+\.\w+[ \t]*[=:])/m,
  JSON: /^\W*"configuration"\s*:\s*\{/i,
  YAML: /^configuration:\s/im,
};

export const LOG4J_NAME: RegExp = /^log4j2?([-.].*)?\.(xml|properties|ya?ml|jso?n)$/i;

/** The error for a file that was refused. For one of Log4j's, a parser's complaints would not help. */
export function withLog4jRecognised(error: ConfigurationError, file: string): ConfigurationError {
  const text = readRoughly(file) ?? '';
  const format = Object.keys(FORMATS).find((name) => FORMATS[name].test(text));
  if (format !== undefined) {
    const message = `is a Log4j configuration in ${format}, which ringlog does not read; ${LOG4J_EXAMPLE}`;
    return new ConfigurationError({ name: file }, [{ path: [], message }]);
  }
  // It may be half translated, so its own mistakes stay.
  if (text !== '' && (LOG4J_NAME.test(basename(file)) || /\bAppenderRef/i.test(text)))
    error.message += `\nThis looks like a Log4j configuration; ${LOG4J_EXAMPLE}`;
  return error;
}
