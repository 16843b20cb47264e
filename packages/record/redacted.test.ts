import { format } from 'node:util';
import { expect, test } from 'vitest';
import { Redaction, redacted } from './index.js';

const anywhere = Redaction.of(['**.password']);

test('a value with nothing to hide is returned itself', () => {
  const cycle: any = { list: [1, new Map([['a', new Set([2])]])], error: new Error('e'), at: new Date(0) };
  cycle.self = cycle;
  expect(redacted(cycle, anywhere)).toBe(cycle);
});

test('a copy prints as the original does, but for the secrets', () => {
  class User {
    constructor(readonly password: string) {}
  }
  const stack = 'TypeError: failed\n    at here';
  const make = (password: string) => {
    const cause = Object.assign(new TypeError('failed'), { password, stack });
    const error = Object.assign(new TypeError('failed', { cause }), { stack });
    const value: any = { error, map: new Map([['password', password]]), set: new Set([new User(password)]) };
    value.list = [value, { password }];
    return value;
  };
  const original = make('DUMMY');
  expect(format('%O', redacted(original, anywhere))).toBe(format('%O', make('[Redacted]')));
  expect(format('%O', original)).toBe(format('%O', make('DUMMY')));
});

test('a cycle does not lead back to the original', () => {
  const value: any = { password: 'DUMMY' };
  value.self = value;
  expect(format(redacted(value, Redaction.of(['password'])))).toBe(
    "<ref *1> { password: '[Redacted]', self: [Circular *1] }",
  );
});

test('shared parts are searched once, and what lies past the limits is cut', () => {
  let tree: object = { password: 'DUMMY' };
  for (let i = 0; i < 60; i++) tree = { left: tree, right: tree };
  let leaf: any = redacted(tree, anywhere);
  for (let i = 0; i < 60; i++) leaf = i % 2 ? leaf.left : leaf.right;
  expect(leaf).toEqual({ password: '[Redacted]' });
  const sparse = Object.assign([], { 4000000000: { password: 'DUMMY' } });
  expect((redacted(sparse, anywhere) as unknown[])[4e9]).toBeUndefined();
});

test('a union applies each censor, the second on top of the first', () => {
  const own = Redaction.of(['card', 'user', 'both'], {
    replacement: (value, path) => (path[0] === 'user' ? value : path),
  });
  const union = Redaction.union(own, Redaction.of(['**.password', 'both']));
  expect(redacted({ card: 1, both: 2, user: { name: 'ann', password: 3 }, password: 4 }, union)).toEqual({
    card: ['card'],
    both: '[Redacted]',
    user: { name: 'ann', password: '[Redacted]' },
    password: '[Redacted]',
  });
  expect(Redaction.union(own, anywhere)).toBe(Redaction.union(own, anywhere));
  expect([Redaction.union(own, null), Redaction.union(null, own)]).toEqual([own, own]);
});
