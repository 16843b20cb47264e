/** pino's step `asJsonSym`, which tracers wrap. `time` is what a timestamp function returned, if one was called. */
export type AsJson = (object: object, message: unknown, level: number, time: string | null) => string;

let current: AsJson | null = null;

/** What the unwrapped step has to do for the log call in progress. Null outside a wrapper. */
export function innerStep(): AsJson | null {
  return current;
}

/** Calls a wrapper of the step, with `inner` standing for the step that it wraps. */
export function callWrapper(
  wrapper: AsJson,
  logger: unknown,
  args: Parameters<AsJson>,
  inner: AsJson,
): string {
  const outer = current;
  current = inner;
  try {
    return wrapper.apply(logger, args);
  } finally {
    current = outer;
  }
}
