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

const PERMISSION_FLAG = /^--((experimental[-_])?permission|allow[-_])/;
/** These take a path, which may be the next word. */
const PATH_FLAG = /^--allow[-_]fs[-_](read|write)$/;

/** The words of `NODE_OPTIONS`, then those of Node's own command line. */
export function nodeFlags(): string[] {
  const words = process.env.NODE_OPTIONS?.match(/(?:[^\s"]|"(?:\\.|[^"\\])*")+/g) ?? [];
  return [...words.map((word) => word.replaceAll('"', '')), ...process.execArgv];
}

/** A thread that is given flags of its own is outside Node's permission model, unless these are among them. */
export function permissionFlags(): string[] {
  if ((process as Partial<NodeJS.Process>).permission === undefined) return [];
  const flags = nodeFlags().filter(
    (word, at, all) => PERMISSION_FLAG.test(word) || PATH_FLAG.test(all[at - 1]),
  );
  // Each thread would repeat Node's warnings about these flags.
  return [...flags, '--no-warnings'];
}
