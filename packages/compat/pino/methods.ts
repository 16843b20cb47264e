import { writeAllMembers } from '../../layouts/index.js';
import type { Call } from '../../logger/index.js';
import { Header, Kind, type SavedSections, Section, TRUNCATED } from '../../record/index.js';
import { WANTS_METADATA } from './direct.js';
import { Draft, isPlain, isTraced, type Line } from './draft.js';
import { type Message, scratchSink } from './message.js';
import { type Family, type Holder, type Method, type Profile, STATE, type State } from './profile.js';
import type { LogFn, Logger } from './types.js';
import { writeSection } from './values.js';

/** An object, the message and ten parameters: the most that `write` takes by name. */
enum Named {
  Arguments = 12,
}

/** Bindings past the size limit gain only marks, and beyond this nothing, which leaves room for messages. */
const ROOM_FOR_MARKS = 256;

const drafts: Draft[] = [];
let depth = 0;

/** The method of an enabled level. All loggers of a family share it. */
export function methodFor(family: Family, level: number, isFatal: boolean): Method {
  const key = isFatal ? 'fatal' : level;
  let method = family.methods.get(key);
  if (method === undefined) {
    method = isFatal ? flushing(family, methodFor(family, level, false)) : hooked(family, level);
    family.methods.set(key, method);
  }
  return method;
}

function flushing(family: Family, method: Method): Method {
  return function (...args) {
    method.apply(this, args);
    try {
      family.stream.flushSync?.();
    } catch {
      // The process is probably about to end with the error that was just logged, which matters more.
    }
  };
}

function hooked({ hooks: { logMethod }, root }: Family, level: number): Method {
  const method = plain(root, level);
  if (!logMethod) return method;
  return function (...args) {
    logMethod.call(this as Logger, args as Parameters<LogFn>, method, level);
  };
}

/** `root` stands in when the method is called without its logger, as in `promise.catch(log.error)`. */
function plain(root: Holder, level: number): Method {
  function withMany(this: unknown, ...args: unknown[]): void {
    const state = (this as Holder | undefined)?.[STATE] ?? root[STATE];
    const [a, b, c, d, e, f, g, h, i, j, k, l, ...rest] = args;
    write(this, state, level, args.length, rest, a, b, c, d, e, f, g, h, i, j, k, l);
  }
  // biome-ignore format: a list of like things
  function LOG(this: unknown, a?: unknown, b?: unknown, c?: unknown, d?: unknown, e?: unknown, f?: unknown, g?: unknown, h?: unknown, i?: unknown, j?: unknown, k?: unknown, l?: unknown): void {
    // biome-ignore-start lint/complexity/noArguments: V8 makes no object for these two uses, and would for a rest parameter
    const count = arguments.length;
    if (count > Named.Arguments) {
      withMany.apply(this, arguments as unknown as unknown[]);
      return;
    }
    // biome-ignore-end lint/complexity/noArguments: see above
    const state = (this as Holder | undefined)?.[STATE] ?? root[STATE];
    if (typeof a !== 'string' || !writeSimple(state, level, count, a, b, c, d)) write(this, state, level, count, null, a, b, c, d, e, f, g, h, i, j, k, l);
  }
  // A `logMethod` hook can see the name, so it is pino's.
  return LOG;
}

function isSimple(parameter: unknown): boolean {
  return typeof parameter === 'string' || typeof parameter === 'number';
}

/**
 * The short way through the ring, for a message with up to three strings and numbers. It writes the same record
 * as `write`, but is small enough for V8 to inline all that it calls. False, having done nothing, for any other call.
 */
function writeSimple(
  { profile, bindings }: State,
  level: number,
  count: number,
  message: string,
  a: unknown,
  b: unknown,
  c: unknown,
): boolean {
  const { family, style } = profile;
  const { caller, direct } = family;
  if (count > 1 && !(count <= 4 && isSimple(a) && (count < 3 || isSimple(b)) && (count < 4 || isSimple(c))))
    return false;
  if (direct === null || !direct.takesRecords() || !isPlain(profile) || isTraced()) return false;
  let call: Call | null = null;
  try {
    caller.catchUp();
    call = caller.acquire();
    if (call === null) return true;
    const { record } = call;
    call.begin(level, 0, '');
    style.writeTo(record);
    if (bindings !== null) record.restore(bindings);
    call.writeContext();
    record.headerText(Header.Message, Section.Message, record.interner.message(message), message);
    for (let n = 1; n < count; n++) call.writePrimitive(n === 1 ? a : n === 2 ? b : c);
    direct.take(record, level);
  } catch (error) {
    caller.runtime.drop(error);
  } finally {
    if (call !== null) caller.release();
  }
  return true;
}

/** The way of any event. Arguments come by name because an array of them would be garbage. */
// biome-ignore format: a list of like things
function write(logger: unknown, state: State, level: number, count: number, rest: readonly unknown[] | null, a: unknown, b: unknown, c: unknown, d: unknown, e: unknown, f: unknown, g: unknown, h: unknown, i: unknown, j: unknown, k: unknown, l: unknown): void {
  const { family } = state.profile;
  const { caller, direct } = family;
  let draft: Draft | null = null;
  let line: Line | null;
  try {
    caller.catchUp();
    const free = drafts[depth] ?? addDraft();
    const call = caller.acquire();
    if (call === null) return;
    draft = free;
    depth++;

    const { message } = draft;
    const leadsWithObject = typeof a === 'object' || a === undefined;
    const object = leadsWithObject ? (a ?? null) : null;
    const text = leadsWithObject && (a !== null || count > 1) ? b : a;
    if (count > 1 && !leadsWithObject) message.add(b);
    if (count > 2) message.add(c);
    if (count > 3) addMore(message, count - 3, rest, d, e, f, g, h, i, j, k, l);

    const throughRing = direct?.takesRecords() === true && !isTraced();
    if (throughRing && typeof text === 'string' && isPlain(state.profile)) {
      draft.publishPlain(call, state, level, direct, object, text);
      return;
    }
    draft.object = object;
    message.value = text;
    if (throughRing) {
      draft.publish(call, logger, state, level, direct);
      return;
    }
    line = draft.render(call, logger, state, level);
  } catch (error) {
    caller.runtime.drop(error);
    return;
  } finally {
    if (draft !== null) {
      depth--;
      caller.release();
      draft.clear();
    }
  }
  if (line !== null) deliver(line, logger, family, level);
}

// biome-ignore format: a list of like things
function addMore(message: Message, count: number, rest: readonly unknown[] | null, a: unknown, b: unknown, c: unknown, d: unknown, e: unknown, f: unknown, g: unknown, h: unknown, i: unknown): void {
  message.add(a);
  if (count > 1) message.add(b);
  if (count > 2) message.add(c);
  if (count > 3) message.add(d);
  if (count > 4) message.add(e);
  if (count > 5) message.add(f);
  if (count > 6) message.add(g);
  if (count > 7) message.add(h);
  if (count > 8) message.add(i);
  for (let n = 0; rest !== null && n < rest.length; n++) message.add(rest[n]);
}

function addDraft(): Draft {
  drafts[depth] = new Draft();
  return drafts[depth];
}

/** What the application's own stream or hook throws reaches the application, as it does with pino. */
function deliver(
  { text, object, message, time }: Line,
  logger: unknown,
  { stream, hooks }: Family,
  level: number,
): void {
  if (stream[WANTS_METADATA] === true) {
    stream.lastLevel = level;
    stream.lastObj = object;
    stream.lastMsg = message;
    stream.lastTime = time.slice(time.indexOf(':') + 1);
    stream.lastLogger = logger;
  }
  stream.write(hooks.streamWrite ? hooks.streamWrite(text) : text);
}

/** `inherited` and then `added`, as it is now. */
export function extendBindings(
  profile: Profile,
  inherited: SavedSections | null,
  added: object,
): SavedSections | null {
  const { caller } = profile.family;
  caller.catchUp();
  const call = caller.acquire();
  if (call === null) return inherited;
  try {
    const { record } = call;
    record.begin(Kind.Event, 0, 0);
    if (inherited !== null) record.restore(inherited);
    if (record.room < -ROOM_FOR_MARKS) return inherited;
    writeSection(call.values, record.full ? { [TRUNCATED]: true } : added, profile.bindingRules, null);
    return record.position === Header.Length ? null : record.save(Header.Length);
  } finally {
    caller.release();
  }
}

/** The base and the bindings as they stand in a line, each member after a comma. */
export function bindingsText({ profile, bindings }: State): string {
  const { caller } = profile.family;
  const { base } = profile.style.settings;
  const call = bindings === null ? null : caller.acquire();
  if (bindings === null || call === null) return base;
  try {
    call.record.begin(Kind.Event, 0, 0);
    call.record.restore(bindings);
    const sink = scratchSink();
    writeAllMembers(call.read(), sink);
    return base + sink.toString();
  } finally {
    caller.release();
  }
}
