import { isMainThread } from 'node:worker_threads';

/** Set by hosts that freeze or throttle a process between requests: AWS, Google, Azure, Vercel and Netlify. */
const SERVERLESS = [
  'AWS_LAMBDA_FUNCTION_NAME',
  'FUNCTION_TARGET',
  'K_SERVICE',
  'FUNCTIONS_WORKER_RUNTIME',
  'VERCEL',
  'NETLIFY',
];

/**
 * The selector when the configuration names none: sync wherever a drain thread could be stopped with events
 * unwritten. That includes a runtime that a worker started, since terminating a worker ends its children.
 */
export function defaultSelector(): 'async' | 'sync' {
  return !isMainThread || SERVERLESS.some((name) => process.env[name]) ? 'sync' : 'async';
}
