import { compileRedaction } from '../redact.js';
import type { ChildLoggerOptions, LevelMapping } from '../types.js';
import { eventOf, print, type Scope } from './output.js';
import type { Members } from './values.js';

/** These exist for code that also runs on a server, and do nothing. */
const IDLE_METHODS = [
  'silent',
  'flush',
  'on',
  'once',
  'addListener',
  'removeListener',
  'removeAllListeners',
  'emit',
];

export class BrowserLogger {
  readonly #scope: Scope;
  #level = 'info';

  constructor(
    scope: Scope,
    readonly levels: LevelMapping,
    level: string,
  ) {
    this.#scope = scope;
    this.level = level;
    for (const name of IDLE_METHODS) Reflect.set(this, name, () => {});
    for (const label of Object.keys(levels.values))
      Reflect.set(this, label, (...args: unknown[]) => this.#log(label, args));
  }

  get level(): string {
    return this.#level;
  }

  set level(label: string) {
    if (this.#valueOf(label) === undefined) throw new Error(`unknown level ${label}`);
    this.#level = label;
  }

  get levelVal(): number {
    return this.#valueOf(this.#level);
  }

  isLevelEnabled(label: string): boolean {
    return this.levels.values[label] >= this.levelVal;
  }

  bindings(): Members {
    return Object.assign({}, ...this.#scope.bindings);
  }

  setBindings(bindings: Members): void {
    this.#scope.bindings = [...this.#scope.bindings, bindings];
  }

  child(bindings: Members, { level, redact, serializers }: ChildLoggerOptions = {}): BrowserLogger {
    if (!bindings) throw new Error('missing bindings for child Pino');
    const parent = this.#scope;
    const scope: Scope = {
      ...parent,
      bindings: [...parent.bindings, bindings],
      serializers: { ...parent.serializers, ...serializers },
      redaction: compileRedaction(redact) ?? parent.redaction,
    };
    const child = new BrowserLogger(scope, this.levels, level || this.#level);
    scope.options.onChild?.(child as never);
    return child;
  }

  #valueOf(label: string): number {
    return label === 'silent' ? Number.POSITIVE_INFINITY : this.levels.values[label];
  }

  #log(label: string, args: unknown[]): void {
    const scope = this.#scope;
    const { transmit } = scope.browser;
    const value = this.#valueOf(label);
    const printed = value >= this.levelVal;
    const sent = transmit !== undefined && value >= this.#valueOf(transmit.level || this.#level);
    if (!printed && !sent) return;
    try {
      const { timestamp } = scope.options;
      const time = typeof timestamp === 'function' ? timestamp() : timestamp !== false && Date.now();
      const call = { label, value, time, args };
      if (printed) print(scope, call);
      if (sent) transmit.send(label, eventOf(scope, call), this.levelVal);
    } catch (error) {
      console.error('ringlog: an event was dropped:', error);
    }
  }
}
