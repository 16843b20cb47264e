import { expect, test } from 'vitest';
import { loadConfiguration } from './index.js';

test.each([
  ['**.password **.authorization', 'put commas between paths'],
  ['user. password', 'a space is part of the key'],
  ['**password', 'whole keys'],
  ['pass*', 'whole keys'],
  ['**.*token*', 'whole keys'],
  ['***.password', 'whole keys'],
  ['a["b"].pass*', 'whole keys'],
  ['token, pass*', '"pass*" probably hides nothing'],
  ['token, .password', 'write a path such as'],
  ['**/password', 'dots separate the keys'],
  ['/user/password', 'dots separate the keys'],
  ['/password/i', 'no regular expression'],
  ['^password$', 'no regular expression'],
  ['password|token', 'no alternatives'],
  ['**.{password,token}', 'no alternatives'],
  ['a["b"].c,d', 'no alternatives'],
  ['user\\.password', '["a.b"]'],
  ['$.password', 'leave out the $'],
  ['user?.password', 'only keys and dots'],
  ['user."password"', 'only keys and dots'],
])('%j is accepted with a warning', (path, advice) => {
  const { settings, warnings } = loadConfiguration({ redact: ['fine', path] }, null);
  expect(settings.redact).toContain(path);
  expect(warnings[0]).toMatch(/^configure\(\): redact\[1\]: /);
  expect(warnings[0]).toContain(advice);
});

test.each([
  '**',
  '*.*.password',
  'a[*].b[0].**',
  '**.x-api-key',
  'headers.:path',
  'query.$where',
  '**.пароль',
  'password, **.token;',
  ' "password" ',
  '["first name"]',
  "**['pass*']",
  '["$"]["a/b, c"]',
])('%j gets no warning', (path) => {
  expect(loadConfiguration({ redact: [path] }, null).warnings).toEqual([]);
});
