import { setImmediate } from 'node:timers';
import { isMainThread } from 'node:worker_threads';

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;

/** True from the first `exit` listener on. A listener added then is never called. */
export function isExiting(): boolean {
  return (process as { _exiting?: boolean })._exiting === true;
}

/** Calls `first` before the application's exit listeners and, as far as can be arranged, `last` after them. */
export function atExit({ first, last }: { first(): void; last(): void }): void {
  process.prependListener('exit', first).on('exit', last);
  process.on('newListener', (event, added) => {
    if (event === 'exit' && added !== last)
      process.nextTick(() => process.off('exit', last).on('exit', last));
  });
}

export interface SignalActions {
  flush(): void;
  /** The process is about to die. */
  finish(): void;
}

/** Drains on a signal, then lets it take its course. Returns a function that undoes this. */
export function flushOnSignals(actions: SignalActions): () => void {
  let active = isMainThread;
  const listen = (signal: NodeJS.Signals): void => {
    if (active) process.prependOnceListener(signal, onSignal);
  };
  // This listener runs first and is gone by then, so libraries that count listeners see only the application's.
  const onSignal = (signal: NodeJS.Signals): void => {
    if (process.listenerCount(signal) > 0) {
      actions.flush();
      setImmediate(listen, signal);
    } else {
      actions.finish();
      process.kill(process.pid, signal);
    }
  };
  SIGNALS.forEach(listen);
  return () => {
    active = false;
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
}
