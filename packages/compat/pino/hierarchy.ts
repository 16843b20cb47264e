import { Adoption, type Caller } from '../../logger/index.js';
import type { Dialect, Redaction } from '../../record/index.js';
import type { Direct, Stream } from './direct.js';
import { ascending, type Comparison } from './levels.js';
import type { Holder } from './state.js';
import type { LevelMapping, LoggerOptions, TimeFn } from './types.js';

export type Method = (this: unknown, ...args: unknown[]) => void;

/** What a root logger and all its descendants share. */
export interface Hierarchy {
  readonly caller: Caller;
  readonly root: Holder;
  readonly name: string;
  stream: Stream;
  /** The stream that it made for itself, having been given none. With `adopt` the configured appenders take its place. */
  defaultStream: Stream | null;
  /** The stream's way around text, if it has one. */
  direct: Direct | null;
  /** Whether anything has asked for pino's inner steps, as it must before it wraps one. */
  mayBeWrapped: boolean;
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
  /** Writes the base from its objects, with more paths. Its finished text no longer shows where a URL or a model was. */
  readonly baseText: (redaction: Redaction | null) => string;
  readonly isEnabled: Comparison;
  /** Whether the root was made with `enabled: false`. */
  readonly disabled: boolean;
  readonly useOnlyCustomLevels: boolean;
  /** The log methods, by level and kind. */
  readonly methods: Map<string, Method>;
  /** The root's levels, unless it has custom ones; and the methods of a logger with those levels, by its threshold. */
  readonly standardLevels: LevelMapping | null;
  readonly pinned: Map<number, Record<string, Method>>;
  /** What the three fields below hold for. */
  epoch: number;
  adoption: Adoption | null;
  internedName: number;
  /** Whether an event has been logged, and the user told of any configuration that it ignores. */
  announced: boolean;
}

/** Brings what a hierarchy knows of the configuration up to date, and returns its adoption. */
export function adoptionOf(hierarchy: Hierarchy): Adoption | null {
  const { caller, name } = hierarchy;
  caller.catchUp();
  if (hierarchy.epoch !== caller.epoch) {
    hierarchy.adoption = Adoption.of(caller, name, hierarchy.isEnabled === ascending);
    hierarchy.internedName = caller.interner.name(name);
    hierarchy.announced = false;
    hierarchy.epoch = caller.epoch;
  }
  return hierarchy.adoption;
}
