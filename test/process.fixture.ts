import { type ChildProcess, spawn } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export interface RunOptions {
  env?: Record<string, string | undefined>;
  /** Node's own options. */
  execArgv?: string[];
  args?: string[];
  /** The script's file name; its ending decides between ESM and CommonJS. */
  name?: string;
  /** Another Node binary. */
  node?: string;
}

export interface Outcome {
  code: number | null;
  signal: string | null;
  stdout: string;
  stderr: string;
}

/** A user's project in a temporary folder, where `ringlog` is the built package. It goes when the test ends. */
export class Project {
  /** The development dependencies lie one folder up, so that they resolve too. */
  private readonly top = realpathSync(mkdtempSync(join(tmpdir(), 'ringlog-')));
  readonly folder = join(this.top, 'app');
  private readonly children = new Set<ChildProcess>();
  private scripts = 0;

  constructor() {
    mkdirSync(this.path('node_modules'), { recursive: true });
    this.write('package.json', '{}');
    symlinkSync(ROOT, this.path('node_modules/ringlog'));
    symlinkSync(join(ROOT, 'node_modules'), join(this.top, 'node_modules'));
    onTestFinished(() => {
      for (const child of this.children) child.kill('SIGKILL');
      rmSync(this.top, { recursive: true, force: true, maxRetries: 3 });
    });
  }

  path(name: string) {
    return join(this.folder, name);
  }

  write(name: string, content: string | Uint8Array) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
    return this.path(name);
  }

  read(name = 'app.log') {
    return readFileSync(this.path(name), 'utf8');
  }

  lines(name = 'app.log') {
    return linesOf(this.read(name));
  }

  records(name = 'app.log') {
    return this.lines(name).map((line) => JSON.parse(line));
  }

  /** Starts a script. `printed` resolves once its standard output holds a text. */
  start(source: string, { env, execArgv = [], args = [], name, node = process.execPath }: RunOptions = {}) {
    const script = this.write(name ?? `script${this.scripts++}.mjs`, source);
    const inherited = Object.entries(process.env).filter(
      ([key]) => !/^(RINGLOG_|VITEST|NODE_OPTIONS|NO_COLOR)/.test(key),
    );
    const child = spawn(node, [...execArgv, script, ...args], {
      cwd: this.folder,
      env: { ...Object.fromEntries(inherited), TZ: 'UTC', ...env },
    });
    this.children.add(child);
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        output[stream] += text;
      });
    }
    const done = new Promise<Outcome>((resolve) =>
      child.on('close', (code, signal) => resolve({ code, signal, ...output })),
    );
    const printed = (text: string) =>
      new Promise<void>((resolve, reject) => {
        const look = () => output.stdout.includes(text) && resolve();
        child.stdout.on('data', look);
        look();
        done.then(({ stderr }) => reject(new Error(`it ended without printing "${text}": ${stderr}`)));
      });
    return { child, done, printed, output };
  }

  run(source: string, options?: RunOptions) {
    return this.start(source, options).done;
  }

  /** Runs a script that must end well and say nothing on standard error. Returns its standard output. */
  async succeed(source: string, options?: RunOptions) {
    const { code, signal, stdout, stderr } = await this.run(source, options);
    if (code !== 0 || stderr !== '') throw new Error(`the script ended with ${signal ?? code}: ${stderr}`);
    return stdout;
  }
}

export function linesOf(text: string) {
  if (text !== '' && !text.endsWith('\n')) throw new Error(`the last line is torn: ${text.slice(-200)}`);
  return text.split('\n').slice(0, -1);
}

/** `0`, `1`, … as text. */
export function numbered(count: number) {
  return Array.from({ length: count }, (_, i) => String(i));
}

/**
 * The start of a script: it imports the whole API, sends everything to app.log, and defines `log`.
 * Without a pattern the layout is JSON. `more` is source text for further keys of the configuration.
 */
export function prelude(pattern?: string, more = '') {
  const layout = pattern === undefined ? { type: 'JsonLayout' } : { type: 'PatternLayout', pattern };
  return `${IMPORTS}
    const base = { appenders: { out: { type: 'RandomAccessFile', fileName: 'app.log', layout: ${JSON.stringify(layout)} } },
      root: { level: 'info', appenders: ['out'] }, ${more} };
    configure(base);
    const log = getLogger('app');`;
}

export const IMPORTS = `import { box, configure, flush, flushSync, getLogger, getMarker, reopen, setLevel, setThreadName,
  shutdown, stats, StringBuilder, StructuredDataMessage, ThreadContext } from 'ringlog';`;
