// The set-up that pino and `ringlog/pino` share.
import { FILE, NAME } from '../driver.js';
import type { Spec } from '../spec.js';

const STANDARD_OUTPUT = 1;

export function destinationOf({ toPipe }: Spec): string | number {
  return toPipe ? STANDARD_OUTPUT : FILE;
}

export function optionsOf({ framework, accessLog }: Spec): { name?: string; redact?: string[] } {
  // The lines of `ringlog/http` have a name, and no header that would need hiding.
  if (accessLog === 'cut') return { name: 'http' };
  return framework ? { redact: ['req.headers.authorization'] } : { name: NAME };
}
