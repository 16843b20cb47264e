import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';

const run = promisify(execFile);
const CONNECTIONS = 32;
const MILLISECONDS = { us: 1e-3, ms: 1, s: 1e3 };

async function wrk(url, seconds) {
  const { stdout } = await run('wrk', ['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--latency', url]);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`requests failed:\n${stdout}`);
  const [, p99, unit] = /^\s*99%\s+([\d.]+)(\w+)/m.exec(stdout);
  return {
    requestsPerSecond: Number(/Requests\/sec:\s+(\S+)/.exec(stdout)[1]),
    p99Ms: p99 * MILLISECONDS[unit],
  };
}

async function autocannon(url, seconds) {
  const script = createRequire(import.meta.url).resolve('autocannon');
  const { stdout } = await run(process.execPath, [script, '-j', '-c', CONNECTIONS, '-d', seconds, url]);
  const { requests, latency, errors, non2xx } = JSON.parse(stdout);
  if (errors + non2xx > 0) throw new Error(`${errors + non2xx} requests failed`);
  return { requestsPerSecond: requests.average, p99Ms: latency.p99 };
}

/** Sends requests for `ms`, rounded up to whole seconds, with wrk if it is installed. */
export async function generateLoad(url, ms) {
  const seconds = Math.ceil(ms / 1e3);
  try {
    return await wrk(url, seconds);
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    return autocannon(url, seconds);
  }
}
