import { Clock } from '../record/index.js';
import { createWaitStrategy, type WaitStrategy, type WaitStrategyName } from '../ring/index.js';
import type { Drain } from './drain.js';
import { Control, type SharedMemory, ThreadState } from './memory.js';

const TICK_MS = 1000;
const TICK_SLACK_MS = 100;
/** Rounds between two looks at the clock, unless the loop has slept. A round without work counts for more. */
const ROUNDS_PER_LOOK = 256;
const IDLE_WEIGHT = 16;
/** How long an unpublished claim may hold up the ring before its owner's life is checked. */
const PROBE_AFTER_MS = 20;

enum Due {
  Tick = 0,
  Probe = 1,
}

/**
 * The drain thread's life: drain, wait, and again. Turning the event loop allocates, so that happens only
 * while an appender has work there, and once a second if one may have timers or sockets.
 */
export class DrainLoop {
  private readonly memory: SharedMemory;
  private readonly clock = new Clock();
  private readonly due = new Float64Array(2);
  private strategy: WaitStrategy = createWaitStrategy('Timeout');
  private strategyName: WaitStrategyName = 'Timeout';
  private rounds = 0;
  private second = 0;
  private probedPosition = 0;
  private congested = false;
  private stopping = false;
  private stopAt = 0;

  constructor(private readonly drain: Drain) {
    this.memory = drain.memory;
  }

  /** Resolves when `Control.Thread` says to stop and everything published by then is written. */
  run(): Promise<void> {
    return new Promise((resolve, reject) => {
      const work = (): void => {
        try {
          if (this.workUntilTurn()) resolve();
          else if (this.congested) setTimeout(work, 1);
          else setImmediate(work);
        } catch (error) {
          // Left uncaught it would end the loop but not the thread, which would keep the drain lock.
          reject(error);
        }
      };
      work();
    });
  }

  /** Returns true when it is time to stop. */
  private workUntilTurn(): boolean {
    for (;;) {
      if (this.isDone()) return true;
      if (this.round()) return false;
    }
  }

  /** Returns true if the event loop needs a turn. */
  private round(): boolean {
    const { drain } = this;
    const { consumer } = drain;
    const before = consumer.position;
    const more = !this.congested && drain.drainBatch();
    const busy = this.survey();
    let slept = false;
    const worked = consumer.position !== before;
    if (!more && !this.congested) {
      if (busy || this.stopping || consumer.stalled) consumer.nap(1);
      else slept = this.currentStrategy().wait(consumer, worked, TICK_MS);
    }
    // Reading the clock allocates until V8 optimises it, and while events come they show the time passing.
    this.rounds += worked && drain.second === this.second ? 1 : worked ? ROUNDS_PER_LOOK : IDLE_WEIGHT;
    const ticked = (slept || this.congested || this.rounds >= ROUNDS_PER_LOOK) && this.keepTime();
    return busy || this.congested || (ticked && drain.managers.needThread);
  }

  /** Publishes how far delivery has come. Returns true if an appender has work on the event loop. */
  private survey(): boolean {
    const { control } = this.memory;
    const { all, stillClosing } = this.drain.managers;
    const hurry = control[Control.Hurry] !== 0 && Atomics.exchange(control, Control.Hurry, 0) !== 0;
    let delivered = this.drain.consumer.position;
    let busy = stillClosing;
    this.congested = false;
    for (let i = 0; i < all.length; i++) {
      const { appender } = all[i];
      if (appender === null) continue;
      if (hurry) appender.hurry?.();
      const oldest = appender.undelivered ?? delivered;
      if (((oldest - delivered) | 0) < 0) delivered = oldest;
      if (appender.busy) busy = true;
      if (appender.congested && all[i].keepWaiting(false)) this.congested = true;
    }
    if (control[Control.Delivered] !== delivered) this.memory.store(Control.Delivered, delivered);
    return busy;
  }

  /** Does what is due. Returns true after a tick. */
  private keepTime(): boolean {
    const { due, drain } = this;
    const { consumer } = drain;
    this.rounds = 0;
    this.second = drain.second;
    this.clock.read();
    const now = this.clock.cells[0];
    // Distances are absolute because the wall clock may step back.
    if (consumer.position !== this.probedPosition || !consumer.stalled) {
      this.probedPosition = consumer.position;
      due[Due.Probe] = now;
    } else if (Math.abs(now - due[Due.Probe]) >= PROBE_AFTER_MS) {
      consumer.skipAbandoned();
      due[Due.Probe] = now;
    }
    if (Math.abs(now - due[Due.Tick]) < TICK_MS - TICK_SLACK_MS) return false;
    due[Due.Tick] = now;
    drain.tick();
    return true;
  }

  private isDone(): boolean {
    const { memory } = this;
    if (!this.stopping && memory.control[Control.Thread] !== ThreadState.Running) {
      this.stopping = true;
      this.stopAt = memory.ring.cursor;
    }
    return this.stopping && memory.ring.hasReleased(this.stopAt);
  }

  private currentStrategy(): WaitStrategy {
    const name = this.drain.settings.ring.waitStrategy;
    if (name !== this.strategyName) {
      this.strategy = createWaitStrategy(name);
      this.strategyName = name;
    }
    return this.strategy;
  }
}
