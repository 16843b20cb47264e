/** Fails the configuration, naming the place. */
export function refuse(place: string, problem: string): never {
  throw new Error(`ringlog/log4js: ${place}: ${problem}`);
}

export function requireObject<T>(place: string, value: T): asserts value is T & object {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) refuse(place, 'must be an object');
}
