import {
  copyFileSync,
  existsSync,
  mkdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type { AppenderContext } from '../appender.js';
import { quietly, statOf } from '../file/log-file.js';
import { Compressor, TEMPORARY_SUFFIX, temporaryName } from './compressor.js';
import type { ArchiveName, FilePattern } from './file-pattern.js';
import { compareNaturally } from './periods.js';
import { expired, type Keep } from './retention.js';

/** How often archives are looked over for their age when nothing rolls. */
const AGE_CHECK_INTERVAL = 3_600_000;

interface Archive extends ArchiveName {
  /** The plain file, the compressed one, or for a moment both. */
  readonly files: string[];
}

/** The archives of one rolling file. All that is known of them is read from their folder. */
export class Archives {
  private readonly compressor: Compressor;
  private newest: { readonly period: string; readonly index: number } | null = null;
  private sortsByName: boolean | undefined;
  private prunedAt = 0;
  private faulty = false;

  constructor(
    readonly pattern: FilePattern,
    private readonly activeFile: string,
    private readonly options: { readonly keep?: Keep; readonly compressionLevel: number },
    private readonly context: AppenderContext,
  ) {
    this.compressor = new Compressor(options.compressionLevel, (error) => this.compressed(error));
  }

  get busy(): boolean {
    return this.compressor.busy;
  }

  /** Makes the active file the newest archive of the period that `time` is in. */
  store(time: number): void {
    const period = this.pattern.periods.name(time);
    let index = 1 + (this.newest?.period === period ? this.newest.index : this.highestIndex(period));
    while (this.isTaken(this.pattern.path(time, index))) index++;
    const path = this.pattern.path(time, index);
    mkdirSync(dirname(path), { recursive: true });
    move(this.activeFile, path);
    this.newest = { period, index };
    if (this.pattern.compressed) this.compressor.add(path);
    this.prune();
  }

  /** Another thread's instance may have stored some. */
  forgetIndex(): void {
    this.newest = null;
  }

  /** Takes up what an earlier process or thread left undone. */
  finishLeftovers(): void {
    for (const path of this.pattern.candidates()) {
      const source = path.replace(TEMPORARY_SUFFIX, '');
      if (source !== path && this.pattern.match(source) !== null) quietly(() => rmSync(path));
    }
    for (const { path, files } of this.pattern.compressed ? this.list() : []) {
      if (files.includes(path)) this.compressor.add(path);
    }
    this.prune();
  }

  tick(now: number): void {
    const age = this.options.keep?.age;
    if (age !== undefined && Math.abs(now - this.prunedAt) >= Math.min(age, AGE_CHECK_INTERVAL)) this.prune();
  }

  close(): void {
    if (!this.compressor.busy) return;
    this.compressor.finish();
    this.prune();
  }

  private isTaken(path: string): boolean {
    return path === this.activeFile || existsSync(path) || existsSync(`${path}.gz`);
  }

  private highestIndex(period: string): number {
    return this.list().reduce(
      (top, archive) => (archive.period === period ? Math.max(top, archive.index) : top),
      0,
    );
  }

  private list(): Archive[] {
    const archives = new Map<string, Archive>();
    for (const file of this.pattern.candidates()) {
      const name = this.pattern.match(this.pattern.compressed ? file.replace(/\.gz$/, '') : file);
      if (name === null || file === this.activeFile) continue;
      archives.set(name.path, { ...name, files: [...(archives.get(name.path)?.files ?? []), file] });
    }
    return [...archives.values()];
  }

  private prune(): void {
    const { keep } = this.options;
    if (keep === undefined) return;
    this.prunedAt = this.context.now();
    for (const { files } of expired(this.newestFirst(), keep, this.prunedAt)) {
      try {
        for (const file of files) rmSync(file, { force: true });
        this.removeEmptyFolders(files[0]);
      } catch (error) {
        this.report(error);
      }
    }
  }

  private newestFirst(): (Archive & { size: number; modified: number })[] {
    const periodEnds = new Map<string, number>();
    const archives = this.list().flatMap((archive) => {
      const stats = statOf(archive.files[0]);
      if (stats === undefined) return [];
      periodEnds.set(archive.period, Math.max(stats.mtimeMs, periodEnds.get(archive.period) ?? 0));
      // One that is about to shrink must not push others out.
      return {
        ...archive,
        size: this.compressor.has(archive.path) ? 0 : stats.size,
        modified: stats.mtimeMs,
      };
    });
    this.sortsByName ??= this.pattern.periods.sortByName();
    const end = (period: string): number => (this.sortsByName ? 0 : (periodEnds.get(period) ?? 0));
    const periods = [...periodEnds.keys()].sort((a, b) => end(a) - end(b) || compareNaturally(a, b));
    const ranks = new Map(periods.map((period, rank) => [period, rank]));
    const rank = (archive: Archive): number => ranks.get(archive.period) ?? 0;
    return archives.sort((a, b) => rank(b) - rank(a) || b.index - a.index);
  }

  private removeEmptyFolders(file: string): void {
    const { root } = this.pattern;
    for (let folder = dirname(file); folder.length > root.length; folder = dirname(folder)) {
      quietly(() => rmdirSync(folder));
    }
  }

  private compressed(error: unknown): void {
    if (error !== undefined) this.report(error);
    else this.faulty = false;
    if (this.options.keep?.size !== undefined) this.prune();
  }

  /** Once, since writes that succeed in between would make each repeat look new. */
  private report(error: unknown): void {
    if (!this.faulty) this.context.fail(error);
    this.faulty = true;
  }
}

function move(from: string, to: string): void {
  try {
    renameSync(from, to);
    return;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error;
  }
  const temporary = temporaryName(to);
  try {
    const { atime, mtime } = statSync(from);
    copyFileSync(from, temporary);
    utimesSync(temporary, atime, mtime);
    renameSync(temporary, to);
    rmSync(from);
  } catch (error) {
    for (const copy of [temporary, to]) quietly(() => rmSync(copy));
    throw error;
  }
}
