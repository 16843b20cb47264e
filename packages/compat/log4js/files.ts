import { closeSync, mkdirSync, openSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, extname, resolve, sep } from 'node:path';
import { translateDate } from './dates.js';
import { refuse } from './problem.js';
import type { Appender } from './types.js';

const UNITS: Readonly<Record<string, number>> = { K: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };

/** The options of the ringlog appender that does the work of a `file`, `fileSync` or `dateFile`. */
export function fileOptions(place: string, appender: Appender): Record<string, unknown> {
  const { type, filename, flags = 'a', encoding = 'utf-8', mode } = appender;
  if (typeof filename !== 'string' || filename === '' || filename.endsWith(sep))
    refuse(`${place}.filename`, 'must be the path of a file');
  if (appender.alwaysIncludePattern)
    refuse(`${place}.alwaysIncludePattern`, 'is not supported: the file being written keeps one name');
  if (!/^utf-?8$/i.test(String(encoding))) refuse(`${place}.encoding`, 'only UTF-8 is supported');
  if (!/^(a\+?|w\+?)$/.test(String(flags))) refuse(`${place}.flags`, 'only "a" and "w" are supported');

  const fileName = resolve(filename.startsWith(`~${sep}`) ? homedir() + filename.slice(1) : filename);
  const permissions = typeof mode === 'string' ? parseInt(mode, 8) : Number(mode || 0o600);
  const plain = {
    fileName,
    append: String(flags).startsWith('a'),
    filePermissions: (permissions & 0o777).toString(8).padStart(3, '0'),
  };
  const dated = type === 'dateFile';
  const date = String(appender.pattern || (dated ? 'yyyy-MM-dd' : ''));
  const maxSize = sizeOf(`${place}.maxLogSize`, appender.maxLogSize);
  if (date === '' && maxSize === undefined) return { type: 'File', ...plain };

  const percentFree = (text: unknown): string => String(text).replaceAll('%', '%%');
  const separator = percentFree(appender.fileNameSep || '.');
  const extension = appender.keepFileExt ? extname(fileName) : '';
  const filePattern = [
    percentFree(fileName.slice(0, fileName.length - extension.length)),
    date && `${separator}%d{${translateDate(date)}}`,
    maxSize === undefined ? '' : `${separator}%i`,
    percentFree(extension),
    appender.compress ? '.gz' : '',
  ].join('');
  const files = appender.numBackups ?? (dated ? (appender.daysToKeep ?? 1) : (appender.backups ?? 5));
  return { type: 'RollingFile', ...plain, filePattern, maxSize, keep: { files } };
}

/** As in log4js, the file exists once `configure` returns, and a path that cannot be written throws there. */
export function createFile(fileName: string, permissions: string): void {
  mkdirSync(dirname(fileName), { recursive: true });
  closeSync(openSync(fileName, 'a', parseInt(permissions, 8)));
}

function sizeOf(place: string, size: unknown): number | undefined {
  if (!size) return undefined;
  if (Number.isInteger(size) && Number(size) > 0) return Number(size);
  const [, count, unit] = /^\s*(\d+)\s*([KMG])$/i.exec(String(size)) ?? refuse(place, `"${size}" is no size`);
  return Number(count) * UNITS[unit.toUpperCase()];
}
