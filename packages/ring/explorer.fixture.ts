/**
 * Runs real, synchronous code under every interleaving of its steps on shared memory.
 *
 * A thread cannot be paused inside a function, so each step runs the current call again from its start,
 * answers the steps it has made from a log, and stops at the first new one. That is done once for each state
 * of a thread; the search itself then only follows tables. Memory is sequentially consistent.
 */

/** One indivisible step. It gets the whole shared state, which it may change. */
export type Step = (state: number[]) => number;

export interface Actor {
  /** Everything it remembers between calls: the numbers in these objects. */
  readonly objects: object[];
  /** One call of the code under test. Returns false when there is nothing left to do. */
  act(): boolean;
}

/** A thread, about to make `step`; null when it has finished. */
interface Point {
  readonly id: number;
  readonly fields: number[][];
  readonly log: number[];
  readonly step: Step | null;
  readonly next: Map<number, Point>;
}

export interface Model {
  readonly initial: number[];
  readonly actors: Actor[];
  mayRun(actor: number, state: number[]): boolean;
  /** What can go wrong from outside. Each returns 0 if it does not apply. */
  readonly faults: Step[];
  /** Throws if the work is done but wrongly. */
  isDone(state: number[]): boolean;
}

const PAUSE = Symbol('pause');
let answer: (step: Step) => number;

/** Makes a step, from inside `Actor.act` or `directly`. */
export const perform = (step: Step) => answer(step);

export function directly<T>(state: number[], setUp: () => T) {
  answer = (step) => step(state);
  return setUp();
}

class Thread {
  readonly start: Point;
  private readonly points = new Map<string, Point>();
  private readonly keys: string[][];

  constructor(private readonly actor: Actor) {
    this.keys = actor.objects.map((object) =>
      Object.keys(object).filter((key) => typeof object[key] === 'number'),
    );
    this.start = this.point(this.save(), []);
  }

  after(from: Point, result: number) {
    if (!from.next.has(result)) from.next.set(result, this.point(from.fields, [...from.log, result]));
    return from.next.get(result) as Point;
  }

  private save() {
    return this.keys.map((keys, i) => keys.map((key) => this.actor.objects[i][key]));
  }

  private point(fields: number[][], log: number[]): Point {
    const key = `${fields}|${log}`;
    const known = this.points.get(key);
    if (known) return known;
    for (const [i, keys] of this.keys.entries())
      for (const [k, name] of keys.entries()) this.actor.objects[i][name] = fields[i][k];
    let made = 0;
    let step: Step | null = null;
    answer = (wanted) => {
      if (made < log.length) return log[made++];
      step = wanted;
      throw PAUSE;
    };
    try {
      if (this.actor.act()) return this.point(this.save(), []);
    } catch (error) {
      if (error !== PAUSE) throw error;
    }
    const point = { id: this.points.size, fields, log, step, next: new Map() };
    this.points.set(key, point);
    return point;
  }
}

/**
 * Visits every reachable state and returns their number. Throws what a step or `isDone` throws, and if from
 * some state the work cannot be finished without a further fault.
 */
export function explore({ initial, actors, mayRun, faults, isDone }: Model) {
  const threads = actors.map((actor) => new Thread(actor));
  const memories: number[][] = [];
  const memoryIds = new Map<string, number>();
  const memoryId = (memory: number[]) => {
    const key = memory.join();
    if (!memoryIds.has(key)) memoryIds.set(key, memories.push(memory) - 1);
    return memoryIds.get(key) as number;
  };
  const effects = new Map<Step, Map<number, [memory: number, result: number]>>();
  const apply = (step: Step, from: number) => {
    const known = effects.get(step) ?? new Map();
    if (known.size === 0) effects.set(step, known);
    if (!known.has(from)) {
      const memory = [...memories[from]];
      const result = step(memory);
      known.set(from, [memoryId(memory), result]);
    }
    return known.get(from) as [number, number];
  };

  const states: { memory: number; points: Point[]; sources: number[] }[] = [];
  const stateIds = new Map<string, number>();
  const visit = (memory: number, points: Point[]) => {
    let key = `${memory}`;
    // Where a dead thread stood no longer matters.
    for (let i = 0; i < points.length; i++) key += mayRun(i, memories[memory]) ? ` ${points[i].id}` : ' -';
    if (!stateIds.has(key)) stateIds.set(key, states.push({ memory, points, sources: [] }) - 1);
    return states[stateIds.get(key) as number];
  };

  const canFinish = new Set<number>();
  visit(
    memoryId(initial),
    threads.map((thread) => thread.start),
  );
  for (const [id, { memory, points }] of states.entries()) {
    if (isDone(memories[memory])) canFinish.add(id);
    for (const [i, point] of points.entries()) {
      if (point.step === null || !mayRun(i, memories[memory])) continue;
      const [changed, result] = apply(point.step, memory);
      visit(changed, points.with(i, threads[i].after(point, result))).sources.push(id);
    }
    for (const fault of faults) {
      const [changed, applies] = apply(fault, memory);
      if (applies) visit(changed, points);
    }
  }
  for (const id of canFinish) for (const source of states[id].sources) canFinish.add(source);
  if (canFinish.size < states.length) throw new Error('the ring can stall for ever');
  return states.length;
}
