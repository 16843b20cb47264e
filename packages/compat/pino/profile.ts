import type { Caller } from '../../logger/index.js';
import type { Dialect, Redaction, SavedSections, ValueRules } from '../../record/index.js';
import type { Direct, Stream } from './direct.js';
import type { Comparison } from './levels.js';
import { bindingRules, fieldRules, type Serializers } from './serializers.js';
import type { Style } from './style.js';
import type { Formatters, LoggerOptions, TimeFn } from './types.js';

export type Method = (this: unknown, ...args: unknown[]) => void;

/** What a root logger and all its descendants share. */
export interface Family {
  readonly caller: Caller;
  readonly root: Holder;
  readonly name: string;
  stream: Stream;
  /** The stream's way around text, if it has one. */
  direct: Direct | null;
  mixin: LoggerOptions['mixin'];
  readonly mixinMergeStrategy: LoggerOptions['mixinMergeStrategy'];
  readonly hooks: NonNullable<LoggerOptions['hooks']>;
  readonly time: TimeFn;
  /** Whether `time` has to be called even for an event that goes through the ring. */
  readonly callsTime: boolean;
  readonly messageKey: string;
  readonly errorKey: string;
  readonly nestedKey: string | null;
  readonly dialect: Dialect;
  readonly isEnabled: Comparison;
  readonly useOnlyCustomLevels: boolean;
  /** The log methods, by level. */
  readonly methods: Map<number | 'fatal', Method>;
}

/** The options that a child may change. One that changes none shares its parent's. */
export interface ProfileOptions {
  readonly family: Family;
  readonly serializers: Serializers;
  readonly formatLevel: Formatters['level'];
  readonly formatLog: Formatters['log'];
  readonly redaction: Redaction | null;
  readonly msgPrefix: string | undefined;
  readonly style: Style;
}

export interface Profile extends ProfileOptions {
  /** How a call's fields, message and parameters are written. */
  readonly fieldRules: ValueRules;
  readonly bindingRules: ValueRules;
  /** Whether `redaction` names the message's key. */
  readonly hidesMessage: boolean;
  /** Whether these options leave the message, the time and the object as a whole alone. */
  readonly plain: boolean;
}

export function profileOf(options: ProfileOptions): Profile {
  const { family, serializers, formatLevel, formatLog, redaction, msgPrefix, style } = options;
  const hidesMessage = redaction?.step(family.messageKey)?.hides === true;
  const plain =
    msgPrefix === undefined &&
    formatLog === undefined &&
    !family.callsTime &&
    !hidesMessage &&
    serializers.find(family.messageKey) === undefined;
  return {
    family,
    serializers,
    formatLevel,
    formatLog,
    redaction,
    msgPrefix,
    style,
    fieldRules: fieldRules(family.dialect, redaction, serializers, family.errorKey),
    bindingRules: bindingRules(family.dialect, redaction, serializers),
    hidesMessage,
    plain,
  };
}

/** All that a log call needs of its logger, in one property: loggers come in many shapes, and this in one. */
export class State {
  constructor(
    readonly profile: Profile,
    /** Encoded once. The root's `base` is not among them: it is part of the style. */
    public bindings: SavedSections | null,
    readonly formatBindings: Formatters['bindings'],
  ) {}
}

export const STATE: unique symbol = Symbol('ringlog.pino');

export interface Holder {
  [STATE]: State;
}
