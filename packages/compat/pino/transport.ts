import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { STANDARD_LEVELS } from '../../record/index.js';
import { FileStream } from './destination.js';
import { DIRECT, type Direct, type Metadata, WANTS_METADATA } from './direct.js';
import { refuseUnsupported } from './file-options.js';
import { MultiStream } from './multistream.js';
import { FILE_TARGET, type Stage } from './target-protocol.js';
import { TargetStream } from './target-stream.js';
import type {
  TransportMultiOptions,
  TransportOptions,
  TransportPipelineOptions,
  TransportSingleOptions,
  TransportStream,
} from './types.js';

type AnyOptions = Partial<TransportSingleOptions & TransportMultiOptions & TransportPipelineOptions>;
type Branch = FileStream | TargetStream;

/** `pino/file` is written by the drain thread. Each other target or pipeline runs on a thread of its own. */
export function transport<Options = TransportSingleOptions['options']>(
  given: TransportOptions<Options>,
): TransportStream {
  const options = given as AnyOptions;
  const { target, targets, levels, dedupe, caller = callersOf(transport) } = options;
  if (target && targets) throw new Error('only one of target or targets can be specified');
  const callers = [caller, join(process.cwd(), 'index.js')].flat();
  // pino gives a lone target these too.
  const extras = target
    ? { ...(levels && { levels }), ...(dedupe && { dedupe }), pinoWillSendConfig: true }
    : {};
  const routes: readonly AnyOptions[] = targets ?? [
    { ...options, options: { ...options.options, ...extras }, level: undefined },
  ];
  const router = new MultiStream({ ...STANDARD_LEVELS, silent: Infinity, ...levels }, Boolean(dedupe));
  const plans = routes.map((route) => {
    if (typeof route.level === 'string' && !Object.hasOwn(router.streamLevels, route.level))
      throw new Error(`unknown level ${route.level} of a transport's target`);
    return {
      stages: stagesOf(route, callers),
      level: route.level ?? (routes.length === 1 ? -Infinity : undefined),
    };
  });
  const branches = plans.map(({ stages, level }) => {
    const stream = open(stages, options);
    router.add({ stream, level });
    return stream;
  });
  return new Transport(branches, router, !targets);
}

function stagesOf({ target, options, pipeline }: AnyOptions, callers: readonly string[]): Stage[] {
  const stages = pipeline ?? [{ target, options }];
  if (stages.length === 0) throw new Error('the transport option pipeline is empty');
  return stages.map((stage) => {
    if (stage.target === FILE_TARGET) refuseUnsupported(stage.options ?? {});
    return { target: resolveTarget(stage.target, callers), options: stage.options };
  });
}

function open(stages: Stage[], { worker, sync = false }: AnyOptions): Branch {
  if (stages.length > 1 || stages[0].target !== FILE_TARGET)
    return new TargetStream(stages, worker ?? {}, sync);
  const { destination, ...options } = stages[0].options ?? {};
  return new FileStream({ ...options, dest: destination, sync: sync || options.sync });
}

function resolveTarget(given: string | undefined, callers: readonly string[]): string {
  if (typeof given !== 'string') throw new Error('a transport needs one of target, targets or pipeline');
  if (given === FILE_TARGET) return given;
  const { __bundlerPathsOverrides: overrides } = globalThis as {
    __bundlerPathsOverrides?: Record<string, string>;
  };
  const target = overrides?.[given] || given;
  if (target.startsWith('file://')) return target;
  for (const caller of callers) {
    try {
      return pathToFileURL(createRequire(caller).resolve(target)).href;
    } catch {
      // The next caller may have it.
    }
  }
  if (isAbsolute(target)) return pathToFileURL(target).href;
  throw new Error(`unable to determine transport target for "${target}"`);
}

/** The files on the stack, from the caller of `entry` outwards. */
export function callersOf(entry: (...args: never[]) => unknown): string[] {
  const { prepareStackTrace } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.captureStackTrace(holder, entry);
    return Array.isArray(holder.stack) ? holder.stack.flatMap((site) => site.getFileName() ?? []) : [];
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
  }
}

/** Shows the branches of a transport as one stream. Events find their branches by the level in the record. */
class Transport extends EventEmitter implements TransportStream, Metadata {
  readonly [DIRECT]: Direct;
  readonly [WANTS_METADATA]: boolean;
  lastLevel: number | string | undefined = undefined;
  ready = false;
  closed = false;

  constructor(
    private readonly branches: readonly Branch[],
    private readonly router: MultiStream,
    private readonly unfiltered: boolean,
  ) {
    super();
    const inner = unfiltered ? branches[0] : router;
    this[WANTS_METADATA] = !unfiltered;
    this[DIRECT] = {
      takesRecords: () => this.write === Transport.prototype.write,
      take: (record, level) => inner.take(record, level),
    };
    announceWhenAll(branches, new WeakRef(this));
    for (const branch of branches) branch.relayTo(this);
    forgotten.register(this, branches);
  }

  get writable(): boolean {
    return this.branches.every((branch) => branch.writable);
  }

  get destroyed(): boolean {
    return this.closed;
  }

  write(data: string): boolean {
    const { router, lastLevel } = this;
    this.lastLevel = undefined;
    if (this.unfiltered) return this.branches[0].write(data);
    for (const line of lastLevel === undefined ? String(data).split(/(?<=\n)/) : [data]) {
      router.lastLevel = lastLevel ?? levelIn(line);
      router.write(line);
    }
    return true;
  }

  flush(callback?: (error?: Error) => void): void {
    this.router.flush(callback);
  }

  flushSync(): void {
    this.branches[0]?.flushSync();
  }

  end(): void {
    for (const branch of this.branches) branch.end();
  }

  ref(): void {
    for (const branch of this.branches) if (branch instanceof TargetStream) branch.keepAlive(true);
  }

  unref(): void {
    for (const branch of this.branches) if (branch instanceof TargetStream) branch.keepAlive(false);
  }
}

/** A transport that nothing refers to any more ends its targets, which gives their threads back. */
const forgotten = new FinalizationRegistry<readonly Branch[]>((branches) => {
  for (const branch of branches) if (branch instanceof TargetStream) branch.end();
});

/** The listeners that this puts on the branches must not keep the transport from being collected. */
function announceWhenAll(branches: readonly Branch[], weak: WeakRef<Transport>): void {
  const after = (event: string, flag: 'ready' | 'closed', ...events: string[]): void => {
    let waiting = branches.length;
    const count = (): void => {
      const transport = weak.deref();
      if (--waiting > 0 || transport === undefined) return;
      process.nextTick(() => {
        transport[flag] = true;
        for (const each of events) transport.emit(each);
      });
    };
    for (const branch of branches) branch.once(event, count);
    if (branches.length === 0) count();
  };
  after('ready', 'ready', 'ready');
  after('close', 'closed', 'finish', 'close');
}

/** A line without a level of its own counts as info. */
function levelIn(line: string): number | string {
  try {
    return JSON.parse(line).level ?? 'info';
  } catch {
    return 'info';
  }
}
