import { Level as RingLevel } from '../../record/index.js';
import { refuse, requireObject } from './problem.js';
import type * as api from './types.js';

/** ANSI codes, by log4js's names for them. */
export const COLOURS: Readonly<Record<string, number>> = {
  white: 37,
  grey: 90,
  black: 90,
  blue: 34,
  cyan: 36,
  green: 32,
  magenta: 35,
  red: 91,
  yellow: 33,
};

/** The levels that both libraries have. */
const SHARED = [
  { name: 'TRACE', value: 5000, colour: 'blue', ring: RingLevel.Trace },
  { name: 'DEBUG', value: 10_000, colour: 'cyan', ring: RingLevel.Debug },
  { name: 'INFO', value: 20_000, colour: 'green', ring: RingLevel.Info },
  { name: 'WARN', value: 30_000, colour: 'yellow', ring: RingLevel.Warn },
  { name: 'ERROR', value: 40_000, colour: 'red', ring: RingLevel.Error },
  { name: 'FATAL', value: 50_000, colour: 'magenta', ring: RingLevel.Fatal },
];

class Level implements api.Level {
  constructor(
    readonly level: number,
    readonly levelStr: string,
    readonly colour: string,
  ) {}

  isEqualTo(other: api.Level | string): boolean {
    return this.level === severityOf(other);
  }

  isLessThanOrEqualTo(other: api.Level | string): boolean {
    return this.level <= severityOf(other);
  }

  isGreaterThanOrEqualTo(other: api.Level | string): boolean {
    return this.level >= severityOf(other);
  }

  toString(): string {
    return this.levelStr;
  }
}

const byName = new Map<string, api.Level>();

export const levels = {
  levels: [] as api.Level[],

  getLevel(wanted: unknown, fallback?: api.Level): api.Level | undefined {
    if (wanted instanceof Level) return wanted;
    const name = (wanted as Partial<api.Level> | null)?.levelStr ?? wanted;
    return (typeof name === 'string' && byName.get(name.toUpperCase())) || fallback;
  },

  addLevels(added: api.CustomLevels = {}): void {
    for (const [key, { value, colour }] of Object.entries(added)) {
      const level = new Level(value, key.toUpperCase(), colour);
      byName.set(level.levelStr, level);
      Object.assign(levels, { [level.levelStr]: level });
    }
    levels.levels.splice(0, Infinity, ...[...byName.values()].sort((a, b) => a.level - b.level));
  },
} as api.Levels;

levels.addLevels({
  ALL: { value: Number.MIN_VALUE, colour: 'grey' },
  ...Object.fromEntries(SHARED.map((level) => [level.name, level])),
  MARK: { value: 2 ** 53, colour: 'grey' },
  OFF: { value: Number.MAX_VALUE, colour: 'grey' },
});

function severityOf(level: api.Level | string): number {
  return (typeof level === 'string' ? levels.getLevel(level) : level)?.level ?? NaN;
}

/** The most severe of ringlog's levels that `level` reaches. */
export function ringLevelOf({ level }: api.Level): number {
  for (let i = SHARED.length - 1; i > 0; i--) if (level >= SHARED[i].value) return SHARED[i].ring;
  return RingLevel.Trace;
}

/** The least severe of log4js's standard levels that reaches one of ringlog's. */
export function levelReaching(ringLevel: number): api.Level {
  return levels.getLevel(SHARED.find(({ ring }) => ring >= ringLevel)?.name, levels.OFF) as api.Level;
}

/** Whether ringlog would show `ringLevelOf(level)` under the same name. */
export function isShared({ level, levelStr }: api.Level): boolean {
  for (const shared of SHARED) if (shared.value === level) return shared.name === levelStr;
  return false;
}

export function requireLevel(place: string, name: unknown): api.Level {
  return levels.getLevel(name) ?? refuse(place, `"${name}" is not one of ${levels.levels.join(', ')}`);
}

export function checkCustomLevels(custom: api.CustomLevels): void {
  requireObject('levels', custom);
  for (const [name, level] of Object.entries(custom)) {
    if (!isIdentifier(name)) refuse(`levels.${name}`, 'a name is a letter, then letters, digits or _');
    if (!Number.isInteger(level?.value)) refuse(`levels.${name}.value`, 'must be an integer');
    if (!Object.hasOwn(COLOURS, level.colour))
      refuse(`levels.${name}.colour`, `must be one of ${Object.keys(COLOURS).join(', ')}`);
  }
}

export function isIdentifier(name: unknown): boolean {
  return typeof name === 'string' && /^[A-Za-z]\w*$/.test(name);
}
