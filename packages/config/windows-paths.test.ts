import { expect, test, vi } from 'vitest';
import { FilePattern } from '../appenders/rolling/file-pattern.js';
import { absolutePath } from './values.js';

vi.mock('node:path', async (original) => (await original<typeof import('node:path')>()).win32);

test.each([
  ['C:/logs/%d{yyyy/MM}{Asia/Tokyo}/app-%i.log', 'C:\\logs\\2024\\02\\app-3.log'],
  ['C:\\logs\\%date{yyyy\\MM}{UTC}\\app-%i.log', 'C:\\logs\\2024\\01\\app-3.log'],
])('on Windows, %s names its archives and knows them again', (text, name) => {
  const pattern = new FilePattern(absolutePath(text));
  expect(pattern.root).toBe('C:\\logs');
  expect(pattern.path(Date.UTC(2024, 0, 31, 20), 3)).toBe(name);
  expect(pattern.match(name)?.index).toBe(3);
});
