import { PinoLine, type PinoStyle } from '../../layouts/index.js';
import type { Caller } from '../../logger/index.js';
import type { Formatters, LevelMapping } from './types.js';

/** The characters of styles that one thread may put in the shared table, which never forgets. */
const BUDGET = 128 * 1024;

const interned = new Map<string, number>();
let spent = 0;

/** How the lines of a logger look, in the two forms that are needed: for the drain, and for this thread. */
export class Style {
  readonly json: string;
  /** Positive until the first use. */
  private id = 1;
  private readonly lines: PinoLine[] = [];

  constructor(readonly settings: PinoStyle) {
    this.json = JSON.stringify(settings);
  }

  /** For lines that are made on this thread, where even a standard timestamp function may have been called. */
  line(timeIsGiven: boolean): PinoLine {
    const { settings, lines } = this;
    lines[Number(timeIsGiven)] ??= new PinoLine(timeIsGiven ? { ...settings, time: 'given' } : settings);
    return lines[Number(timeIsGiven)];
  }

  /** 0 if the style has to travel inside each record. */
  internedBy(caller: Caller): number {
    if (this.id > 0) this.id = interned.get(this.json) ?? intern(this.json, caller);
    return this.id;
  }
}

function intern(json: string, caller: Caller): number {
  if (spent + json.length > BUDGET) return 0;
  const id = caller.interner.table.intern(json);
  spent += json.length;
  interned.set(json, id);
  return id;
}

export function levelStarts({ labels }: LevelMapping, format: Formatters['level']): PinoStyle['levels'] {
  const starts: Record<number, string> = {};
  for (const [key, label] of Object.entries(labels)) {
    const level = Number(key);
    const json = JSON.stringify(format ? format(label, level) : { level });
    if (!json?.startsWith('{')) throw new TypeError('formatters.level must return an object');
    starts[level] = json.slice(0, -1);
  }
  return starts;
}
