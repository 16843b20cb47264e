import { ConfigurationError, quote } from './error.js';
import { booleanOf } from './values.js';

/** Env files, Compose and cmd.exe pass on the quotes that a shell would have removed. */
export function unquoted(text: string): string {
  const trimmed = text.trim();
  return /^(["'`\u2018\u201c])(?:(?!\1).)*["'`\u2019\u201d]$/s.test(trimmed)
    ? trimmed.slice(1, -1).trim()
    : trimmed;
}

/** The text of one of ringlog's variables, or undefined if it is unset or empty. */
export function readVariable(name: string): string | undefined {
  return unquoted(process.env[name] ?? '') || undefined;
}

/** A boolean variable that is no part of the settings. A bad value goes to `report`, and counts as false. */
export function readFlag(name: string, report: (error: Error) => void): boolean {
  const text = readVariable(name) ?? 'false';
  const flag = booleanOf(text);
  if (flag === undefined) {
    const message = `expected true or false, got ${quote(text)}`;
    report(new ConfigurationError({ name }, [{ path: [], message }]));
  }
  return flag === true;
}
