import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { javaCommand } from './java.mjs';
import { LineCounter } from './line-counter.mjs';
import { readPercentiles } from './percentiles.mjs';
import { startSink } from './sink.mjs';

const CASE = fileURLToPath(new URL('../case/main.mjs', import.meta.url));
/** Only a hang takes this much longer than planned. */
const GRACE_MS = 90_000;
const FREE_EVERY_MS = 500;

/** The user's own settings would change what is measured. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(RINGLOG_|NODE_OPTIONS$)/.test(name)),
);

async function runProcess([command, ...args], folder, { timeout, signal }) {
  // Standard output is one of the counted files, for the Console appender.
  const stdout = openSync(join(folder, 'stdout.log'), 'a');
  const stdio = ['ignore', stdout, 'pipe'];
  const child = spawn(command, args, { cwd: folder, env, stdio, timeout, signal, killSignal: 'SIGKILL' });
  closeSync(stdout);
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr += text;
  });
  const [code, killedBy] = await once(child, 'close');
  if (code !== 0) throw new Error(`it ended with ${killedBy ?? `status ${code}`}\n${stderr}`);
  return stderr;
}

/**
 * Runs one case once, in a new process and a temporary folder, and returns its metrics.
 * Throws unless the lines that arrived are as many as its calls should have made.
 */
export async function runCase(spec, { node = process.execPath, nodeOptions = [], signal } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'ringlog-bench-'));
  const files = new LineCounter(folder);
  const sink = spec.appender === 'Socket' ? await startSink() : null;
  const reclaim = () => {
    files.update();
    files.free();
  };
  // Only where no time is measured: this takes a core's time from the case.
  const reclaiming = spec.probe === 'garbage' ? setInterval(reclaim, FREE_EVERY_MS) : undefined;
  try {
    const command =
      spec.library === 'log4j'
        ? javaCommand(spec)
        : [node, ...nodeOptions, CASE, JSON.stringify({ ...spec, port: sink?.port })];
    const timeout = Math.ceil(4 * (spec.warmMs + spec.ms)) + GRACE_MS;
    const stderr = await runProcess(command, folder, { timeout, signal });
    await sink?.close();
    files.update();

    const arrived = sink ?? files;
    const { lines, metrics } = JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));
    if (arrived.lines !== lines)
      throw new Error(`${lines} lines were logged, ${arrived.lines} arrived\n${stderr}`);
    if (lines > 0) metrics.lineBytes = arrived.bytes / lines;
    if (spec.probe === 'response') Object.assign(metrics, readPercentiles(join(folder, 'times.f32')));
    return metrics;
  } finally {
    clearInterval(reclaiming);
    await sink?.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
