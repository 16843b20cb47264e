import { EventEmitter } from 'node:events';
import { DIRECT, type Stream } from './direct.js';
import { type CustomLevels, mapLevels, refuseCollisions } from './levels.js';
import { bindingsText, extendBindings, methodFor } from './methods.js';
import { type Family, type Holder, type Profile, profileOf, STATE, State } from './profile.js';
import { compileRedaction } from './redact.js';
import { Serializers } from './serializers.js';
import { levelStarts, Style } from './style.js';
import { bridgeToPrivateSymbols, symbols } from './symbols.js';
import type { Bindings, ChildLoggerOptions, LevelMapping } from './types.js';
import { stringify } from './values.js';

/** The release of pino whose behaviour this follows. Integrations read it to learn what they can use. */
export const version: string = '10.4.0';

const THRESHOLD: unique symbol = Symbol.for('pino.levelVal');

export function noop(): void {}

export function useStream(family: Family, stream: Stream): void {
  family.stream = stream;
  family.direct = family.hooks.streamWrite ? null : (stream[DIRECT] ?? null);
}

/**
 * As in pino, a child has its parent as its prototype, and so follows the parent's level until it has one of
 * its own. Nothing refers to a child, so one for each request costs only its own few bytes.
 */
export class Pino implements Holder {
  declare [STATE]: State;
  declare [THRESHOLD]: number;
  declare levels: LevelMapping;
  declare onChild: (child: Pino) => void;
  declare emit: EventEmitter['emit'];

  get version(): string {
    return version;
  }

  get level(): string {
    return this.levels?.labels[this[THRESHOLD]] ?? '';
  }

  set level(level: string | number) {
    const { labels, values } = this.levels;
    if (typeof level === 'number' && labels[level] === undefined)
      throw new Error(`unknown level value${level}`);
    const label = typeof level === 'number' ? labels[level] : level;
    if (!Object.hasOwn(values, label)) throw new Error(`unknown level ${label}`);
    const { family } = this[STATE].profile;
    const previous = this[THRESHOLD];
    const threshold = values[label];
    this[THRESHOLD] = threshold;
    for (const name in values) {
      const enabled = family.isEnabled(values[name], threshold) !== false;
      const isFatal = name === 'fatal' && !family.useOnlyCustomLevels;
      (this as Record<string, unknown>)[name] = enabled
        ? methodFor(family, Number(values[name]), isFatal)
        : noop;
    }
    this.emit('level-change', label, threshold, labels[previous], previous, this);
  }

  get levelVal(): number {
    return this[THRESHOLD];
  }

  set levelVal(_: number) {
    throw new Error('levelVal is read-only');
  }

  get msgPrefix(): string | undefined {
    return this[STATE]?.profile.msgPrefix;
  }

  get [Symbol.toStringTag](): string {
    return 'Pino';
  }

  silent(): void {}

  isLevelEnabled(label: string): boolean {
    const { values } = this.levels;
    return (
      Object.hasOwn(values, label) && this[STATE].profile.family.isEnabled(values[label], this[THRESHOLD])
    );
  }

  child(bindings: Bindings, options?: ChildLoggerOptions<string> | null): Pino {
    if (!bindings) throw new Error('missing bindings for child Pino');
    const parent = this[STATE];
    const child: Pino = Object.create(this);
    if (options === undefined || options === null) {
      child[STATE] = new State(
        parent.profile,
        extendBindings(parent.profile, parent.bindings, bindings),
        undefined,
      );
    } else applyOptions(child, parent, bindings, options);
    this.onChild(child);
    return child;
  }

  bindings(): Bindings {
    const {
      pid: _pid,
      hostname: _hostname,
      ...bindings
    } = JSON.parse(`{${bindingsText(this[STATE]).slice(1)}}`);
    return bindings;
  }

  setBindings(bindings: Bindings): void {
    addBindings(this[STATE], bindings);
  }

  flush(callback?: ((error?: Error) => void) | null): void {
    if (callback !== undefined && callback !== null && typeof callback !== 'function')
      throw new Error('callback must be a function');
    const { stream } = this[STATE].profile.family;
    if (typeof stream.flush === 'function') stream.flush(callback ?? noop);
    else callback?.();
  }
}

function addBindings(state: State, bindings: Bindings): void {
  const { profile, formatBindings } = state;
  state.bindings = extendBindings(
    profile,
    state.bindings,
    formatBindings ? formatBindings(bindings) : bindings,
  );
}

function applyOptions(
  child: Pino,
  parent: State,
  bindings: Bindings,
  options: ChildLoggerOptions<string>,
): void {
  const { level, customLevels, serializers, formatters, redact, msgPrefix } = options;
  let { profile } = parent;
  const inheritedLevel = level === undefined && !customLevels ? '' : child.level;
  if (customLevels) child.levels = extendLevels(child.levels, customLevels, profile.family);
  if (customLevels || serializers || formatters || redact || msgPrefix !== undefined)
    profile = derive(profile, options, child.levels);
  child[STATE] = new State(profile, parent.bindings, formatters?.bindings);
  addBindings(child[STATE], bindings);
  if (customLevels || (level !== undefined && level !== inheritedLevel))
    child.level = level || inheritedLevel;
}

/** As in pino, the parent's custom levels are not in the child's tables, though their methods still work. */
function extendLevels(levels: LevelMapping, custom: CustomLevels, family: Family): LevelMapping {
  refuseCollisions(levels, custom);
  return mapLevels(custom, family.useOnlyCustomLevels);
}

function derive(parent: Profile, options: ChildLoggerOptions<string>, levels: LevelMapping): Profile {
  const { customLevels, serializers, formatters, redact, msgPrefix } = options;
  const { family } = parent;
  const formatLevel = formatters?.level ?? parent.formatLevel;
  const redaction = redact ? compileRedaction(redact) : parent.redaction;
  let { style } = parent;
  if (customLevels || formatLevel !== parent.formatLevel)
    style = new Style({
      ...style.settings,
      levels: { ...style.settings.levels, ...levelStarts(levels, formatLevel) },
    });
  return profileOf({
    family,
    serializers: serializers ? new Serializers(parent.serializers, serializers) : parent.serializers,
    formatLevel,
    formatLog: (formatters?.log as Profile['formatLog']) ?? parent.formatLog,
    redaction,
    msgPrefix: typeof msgPrefix === 'string' ? (parent.msgPrefix ?? '') + msgPrefix : parent.msgPrefix,
    style,
  });
}

function showUnder<T>(
  key: symbol,
  read: (state: State) => T,
  change?: (family: Family, value: T) => void,
): void {
  Object.defineProperty(Pino.prototype, key, {
    get(this: Pino) {
      return this[STATE] && read(this[STATE]);
    },
    set(this: Pino, value: T) {
      if (change === undefined) throw new TypeError(`${String(key)} is read-only`);
      change(this[STATE].profile.family, value);
    },
  });
}

showUnder(symbols.chindingsSym, bindingsText);
showUnder(symbols.endSym, ({ profile }) => (profile.style.settings.crlf ? '}\r\n' : '}\n'));
showUnder(symbols.errorKeySym, ({ profile }) => profile.family.errorKey);
showUnder(symbols.formattersSym, ({ profile, formatBindings }) => ({
  level: profile.formatLevel ?? ((_: string, level: number) => ({ level })),
  bindings: formatBindings ?? ((bindings: Bindings) => bindings),
  log: profile.formatLog,
}));
showUnder(symbols.hooksSym, ({ profile }) => profile.family.hooks);
showUnder(symbols.messageKeySym, ({ profile }) => profile.family.messageKey);
showUnder(
  symbols.mixinSym,
  ({ profile }) => profile.family.mixin,
  (family, mixin) => Object.assign(family, { mixin }),
);
showUnder(symbols.msgPrefixSym, ({ profile }) => profile.msgPrefix);
showUnder(symbols.nestedKeySym, ({ profile }) => profile.family.nestedKey);
showUnder(symbols.serializersSym, ({ profile }) => profile.serializers.expose());
showUnder(symbols.streamSym, ({ profile }) => profile.family.stream, useStream);
showUnder(
  symbols.stringifySym,
  ({ profile }) =>
    (value: unknown) =>
      stringify(value, { ...profile.fieldRules, redaction: null }),
);
showUnder(symbols.timeSym, ({ profile }) => profile.family.time);
showUnder(symbols.useOnlyCustomLevelsSym, ({ profile }) => profile.family.useOnlyCustomLevels);

const { get: getLevel, set: setLevel } = Object.getOwnPropertyDescriptor(Pino.prototype, 'level') ?? {};
// The emitter's members are copied, because reaching them through the bridge would be slow.
Object.assign(Pino.prototype, EventEmitter.prototype, {
  [symbols.getLevelSym]: getLevel,
  [symbols.setLevelSym]: setLevel,
});
Object.setPrototypeOf(Pino.prototype, bridgeToPrivateSymbols(EventEmitter.prototype));
