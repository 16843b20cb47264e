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
  return !isMainThread || isTestRunner() || SERVERLESS.some((name) => process.env[name]) ? 'sync' : 'async';
}

/**
 * Jest and Vitest end their workers without calling a test's exit listeners. Their variables would not do
 * as a sign, because the programs that tests start inherit those.
 */
function isTestRunner(): boolean {
  return '__vitest_worker__' in globalThis || Symbol.for('jest-native-promise') in globalThis;
}
