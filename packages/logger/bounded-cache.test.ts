import { expect, test } from 'vitest';
import { BoundedCache } from './bounded-cache.js';

test('the cache stays small in a flood, and keeps what comes often afterwards', () => {
  const cache = new BoundedCache();
  const use = (key) => cache.has(key) || (cache.admits() && cache.set(key, true));
  for (let i = 0; i < 100_000; i++) use(`key ${i}`);
  expect(cache.size).toBeLessThanOrEqual(1024);
  for (let i = 0; i < 20_000; i++) use('habit');
  expect(cache.has('habit')).toBe(true);
});
