import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Metrics, Spec } from '../case/spec.js';
import { LineCounter } from './line-counter.js';
import { BUILT_CASES } from './paths.js';

export interface RunOptions {
  node?: string;
  nodeOptions?: string[];
  signal?: AbortSignal;
}

/** The user's own settings would change what is measured. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(RINGLOG_|NODE_OPTIONS$)/.test(name)),
);

/** `script` is a path within bench/case. */
export function nodeCommand(
  script: string,
  spec: Spec,
  { node = process.execPath, nodeOptions = [] }: RunOptions,
): string[] {
  return [node, ...nodeOptions, join(BUILT_CASES, script), JSON.stringify(spec)];
}

function onOneCore(command: string[]): string[] {
  const [, core = '0'] = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8')) ?? [];
  return ['taskset', '--cpu-list', core, ...command];
}

/** A case's process, in a temporary folder whose `.log` files hold all that it writes. */
export class CaseProcess {
  readonly folder = mkdtempSync(join(tmpdir(), 'ringlog-bench-'));
  readonly files = new LineCounter(this.folder);
  readonly child: ChildProcess;
  /** Resolves when the process has ended and its output is in the folder. Rejects if it failed. */
  readonly ended: Promise<unknown>;
  private stderr = '';

  constructor(command: string[], spec: Spec, limits: { timeout: number; signal?: AbortSignal }) {
    const file = openSync(join(this.folder, 'stdout.log'), 'a');
    const pipe = spec.toPipe ? this.openPipeTo(file) : undefined;
    const [program, ...args] = spec.oneCore ? onOneCore(command) : command;
    this.child = spawn(program, args, {
      ...limits,
      cwd: this.folder,
      env,
      stdio: ['ignore', pipe?.fd ?? file, 'pipe', spec.framework ? 'ipc' : 'ignore'],
      killSignal: 'SIGKILL',
    });
    closeSync(file);
    if (pipe) closeSync(pipe.fd);
    this.child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.stderr += text;
    });
    this.ended = Promise.all([this.awaitSuccess(), pipe?.emptied]);
    // A failure is reported by whoever waits next.
    this.ended.catch(() => {});
  }

  /** Throws unless exactly `lines` lines have arrived. Returns their mean length. */
  checkLines(lines: number, arrived: { lines: number; bytes: number } = this.files): Metrics {
    this.files.update();
    if (arrived.lines !== lines)
      throw new Error(`${lines} lines were logged, ${arrived.lines} arrived\n${this.stderr}`);
    return lines > 0 ? { lineBytes: arrived.bytes / lines } : {};
  }

  async remove(): Promise<void> {
    this.child.kill('SIGKILL');
    await this.ended.catch(() => {});
    rmSync(this.folder, { recursive: true, force: true });
  }

  private async awaitSuccess(): Promise<void> {
    const [code, killedBy] = await once(this.child, 'close');
    if (code !== 0) throw new Error(`it ended with ${killedBy ?? `status ${code}`}\n${this.stderr}`);
  }

  /** A real pipe, as a container has, which `cat` empties into `file`. Node's own "pipes" are socket pairs. */
  private openPipeTo(file: number): { fd: number; emptied: Promise<unknown> } {
    const path = join(this.folder, 'pipe');
    execFileSync('mkfifo', [path]);
    const reader = spawn('cat', [path], { stdio: ['ignore', file, 'inherit'] });
    return { fd: openSync(path, 'w'), emptied: once(reader, 'close') };
  }
}
