import { closeSync, openSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, extname, resolve, sep } from 'node:path';
import { makeFolder } from '../../native/index.js';
import { DatedNames } from './dated-names.js';
import { translateDate } from './dates.js';
import { refuse } from './problem.js';
import type { Appender } from './types.js';

const UNITS: Readonly<Record<string, number>> = { K: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };

/** The ringlog appender that does a log4js appender's work. */
export interface Target {
  readonly options: Readonly<Record<string, unknown>>;
  /** Present when each event's time decides the file's name. */
  readonly names?: DatedNames;
}

/** For a `file`, `fileSync` or `dateFile`. */
export function fileTarget(place: string, appender: Appender): Target {
  const plain = plainOptions(place, appender);
  const dated = appender.type === 'dateFile';
  const date = translateDate(String(appender.pattern || (dated ? 'yyyy-MM-dd' : '')));
  const maxSize = sizeOf(`${place}.maxLogSize`, appender.maxLogSize);
  if (date === '' && maxSize === undefined) return { options: { type: 'File', ...plain } };

  const separator = String(appender.fileNameSep || '.');
  const extension = appender.keepFileExt ? extname(plain.fileName) : '';
  const stem = plain.fileName.slice(0, plain.fileName.length - extension.length);
  const files = Number(appender.numBackups ?? (dated ? (appender.daysToKeep ?? 1) : (appender.backups ?? 5)));
  if (!Number.isInteger(files) || files < 0) refuse(place, 'the number of backups must be 0 or more');
  if (appender.alwaysIncludePattern && date !== '') {
    if (appender.compress || maxSize !== undefined)
      refuse(`${place}.alwaysIncludePattern`, 'is not supported together with compress or maxLogSize');
    return {
      options: { type: 'File', ...plain },
      names: new DatedNames(stem + separator, date, extension, files),
    };
  }

  const escaped = (text: string): string => text.replaceAll('%', '%%');
  const counters = [date && `%d{${date}}`, maxSize && '%i'].filter(Boolean);
  const filePattern =
    [escaped(stem), ...counters].join(escaped(separator)) +
    escaped(extension) +
    (appender.compress ? '.gz' : '');
  return { options: { type: 'RollingFile', ...plain, filePattern, maxSize, keep: { files } } };
}

function plainOptions(
  place: string,
  { filename, flags = 'a', encoding = 'utf-8', mode }: Appender,
): { fileName: string; append: boolean; filePermissions: string } {
  if (typeof filename !== 'string' || filename === '' || filename.endsWith(sep))
    refuse(`${place}.filename`, 'must be the path of a file');
  if (!/^utf-?8$/i.test(String(encoding))) refuse(`${place}.encoding`, 'only UTF-8 is supported');
  if (!/^[aw]\+?$/.test(String(flags))) refuse(`${place}.flags`, 'only "a" and "w" are supported');
  const permissions = typeof mode === 'string' ? parseInt(mode, 8) : Number(mode || 0o600);
  return {
    fileName: resolve(filename.startsWith(`~${sep}`) ? homedir() + filename.slice(1) : filename),
    append: String(flags).startsWith('a'),
    filePermissions: (permissions & 0o777).toString(8).padStart(3, '0'),
  };
}

/** As in log4js, the file exists once `configure` returns, and a path that cannot be written throws there. */
export function createFile(fileName: string, permissions: string): void {
  makeFolder(dirname(fileName));
  closeSync(openSync(fileName, 'a', parseInt(permissions, 8)));
}

function sizeOf(place: string, size: unknown): number | undefined {
  if (!size) return undefined;
  if (Number.isInteger(size) && Number(size) > 0) return Number(size);
  const [, count, unit] = /^\s*(\d+)\s*([KMG])$/i.exec(String(size)) ?? refuse(place, `"${size}" is no size`);
  return Number(count) * UNITS[unit.toUpperCase()];
}
